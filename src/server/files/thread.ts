// The entry point of a thread that reads one file and ends.
import { once } from "node:events";
import { serialize } from "node:v8";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { AppError } from "../model/errors";
import { LIMITS, megabytes } from "../model/limits";
import type { FileReading, ImportPreview, PreviewItem } from "../model/views";
import { decodeFile } from "./decode";
import { type ExportFile, openExportFile } from "./export/read";
import { startsLikeExport } from "./export/source";
import { type ItemFile, openItemFile } from "./items/read";
import { readOpml } from "./opml/read";
import type { FileJob, FileMessage, Results } from "./protocol";
import { explainFullDisk, readRange } from "./spool";

const PREVIEWED = 10;
const BATCH_BYTES = 2 ** 21;

const port = parentPort as MessagePort;
const send = (message: FileMessage): void => port.postMessage(message);

async function preview({ reading, items }: ItemFile | ExportFile): Promise<ImportPreview> {
  const first: PreviewItem[] = [];
  for await (const { item } of items) {
    if (first.length === PREVIEWED) continue;
    const { hash: _hash, bytes: _bytes, words: _words, generatedKey: _generatedKey, ...shown } = item;
    first.push(shown as PreviewItem);
  }
  reading.problems.sort((a, b) => a.line - b.line);
  return { ...reading, items: first };
}

async function handOver({ reading, items }: ItemFile | ExportFile): Promise<FileReading> {
  const { isExport } = reading;
  const batch: unknown[] = [];
  let [bytes, reported] = [0, 0];
  let stored: Promise<unknown> | undefined;

  /** The next batch is prepared while this one is being stored. */
  async function flush(percent: number): Promise<void> {
    await stored;
    stored = once(port, "message");
    send({ batch: { items: serialize(batch.splice(0)), isExport, skipped: reading.skipped - reported, percent } });
    [bytes, reported] = [0, reading.skipped];
  }

  for await (const { done, ...row } of items) {
    bytes += row.item.bytes;
    batch.push(isExport ? row : row.item);
    if (batch.length === LIMITS.batchItems || bytes >= BATCH_BYTES) await flush(done * 100);
  }
  await flush(100);
  await stored;
  return reading;
}

async function perform(job: FileJob): Promise<Results[keyof Results]> {
  if (job.type === "opml") return readOpml(decodeFile(job.bytes, job.options.encoding).text);
  if (job.type === "isExport") return startsLikeExport(job.file, job.options);
  let file: ItemFile | ExportFile | undefined = await openExportFile(job);
  if (!file && job.file.size > LIMITS.importBytes)
    throw new AppError("too-large", `The file is larger than ${megabytes(LIMITS.importBytes)}, which is the limit.`);
  file ??= await openItemFile(readRange(job.file), job.options);
  file.reading.notes.unshift(...job.notes);
  return job.type === "preview" ? preview(file) : handOver(file);
}

// Parsers make an error of every odd row, and recording stacks would take most of the time on a file of them.
Error.stackTraceLimit = 0;
try {
  send({ result: await perform(workerData) });
} catch (thrown) {
  const error = explainFullDisk(thrown);
  if (!(error instanceof AppError)) throw error;
  send({ refusal: { code: error.code, message: error.message, fields: error.fields } });
}
