// The entry point of a thread that reads one file and ends.
import { once } from "node:events";
import { serialize } from "node:v8";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { PreparedItem } from "../content/prepare";
import { AppError } from "../model/errors";
import { LIMITS } from "../model/limits";
import type { FileReading, ImportPreview, PreviewItem } from "../model/views";
import { decodeFile } from "./decode";
import { type ItemFile, openItemFile } from "./items/read";
import { readOpml } from "./opml/read";
import type { FileJob, FileMessage, Results } from "./protocol";

const PREVIEWED = 10;
const BATCH_BYTES = 2 ** 21;

const port = parentPort as MessagePort;
const send = (message: FileMessage): void => port.postMessage(message);

async function preview({ reading, items }: ItemFile): Promise<ImportPreview> {
  const first: PreviewItem[] = [];
  for await (const { item } of items) {
    if (first.length === PREVIEWED) continue;
    const { hash: _, bytes: __, words: ___, ...shown } = item;
    first.push(shown as PreviewItem);
  }
  return { ...reading, items: first };
}

async function handOver({ reading, items }: ItemFile): Promise<FileReading> {
  const batch: PreparedItem[] = [];
  let [bytes, reported] = [0, 0];
  let stored: Promise<unknown> | undefined;

  /** The next batch is prepared while this one is being stored. */
  async function flush(percent: number): Promise<void> {
    await stored;
    stored = once(port, "message");
    send({ batch: { items: serialize(batch.splice(0)), skipped: reading.skipped - reported, percent } });
    [bytes, reported] = [0, reading.skipped];
  }

  for await (const { item, done } of items) {
    bytes += item.bytes;
    if (batch.push(item) === LIMITS.batchItems || bytes >= BATCH_BYTES) await flush(done * 100);
  }
  await flush(100);
  await stored;
  return reading;
}

async function perform({ type, bytes, options }: FileJob): Promise<Results[keyof Results]> {
  if (type === "opml") return readOpml(decodeFile(bytes, options.encoding).text);
  const file = await openItemFile(bytes, options);
  return type === "preview" ? preview(file) : handOver(file);
}

// Parsers make an error of every odd row, and recording stacks would take most of the time on a file of them.
Error.stackTraceLimit = 0;
try {
  send({ result: await perform(workerData) });
} catch (error) {
  if (!(error instanceof AppError)) throw error;
  send({ refusal: { message: error.message, fields: error.fields } });
}
