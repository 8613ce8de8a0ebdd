// The entry point of a thread that reads one file and then exits. read-in-thread.ts starts it.
import { once } from "node:events";
import { serialize } from "node:v8";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { AppError } from "../model/errors";
import { LIMITS, megabytes } from "../model/limits";
import type { FileReading, ImportPreview, PreviewItem } from "../model/views";
import { decodeFile } from "./decode";
import { type ExportFile, openExportFile } from "./export/read";
import { startsLikeExport } from "./export/rows";
import { type ItemFile, openItemFile } from "./items/read";
import { readOpml } from "./opml";
import type { FileJob, FileJobResults, FileMessage, ItemsJob } from "./protocol";
import { explainFullDisk, readRange } from "./spool";

const PREVIEW_ITEMS = 10;
const BATCH_BYTES = 2 ** 21;

const port = parentPort as MessagePort;

function send(message: FileMessage): void {
  port.postMessage(message);
}

/** Returns the file's first items. It still reads all the others, so that the totals and problems are complete. */
async function preview({ reading, items }: ItemFile | ExportFile): Promise<ImportPreview> {
  const firstItems: PreviewItem[] = [];
  for await (const { item } of items) {
    if (firstItems.length === PREVIEW_ITEMS) continue;
    const { hash: _hash, bytes: _bytes, words: _words, generatedKey: _generatedKey, ...shown } = item;
    firstItems.push(shown as PreviewItem);
  }
  reading.problems.sort((a, b) => a.line - b.line);
  return { ...reading, items: firstItems };
}

/** Sends the file's items to the web thread in batches, and returns once the last batch has been stored. */
async function sendInBatches({ reading, items }: ItemFile | ExportFile): Promise<FileReading> {
  const { isExport } = reading;
  const batch: unknown[] = [];
  let batchBytes = 0;
  let skippedReported = 0;
  let lastBatchStored: Promise<unknown> | undefined;

  /**
   * Sends the current batch once the previous one has been stored. It does not wait for this one to be stored, so the
   * next batch is prepared meanwhile.
   */
  async function flush(percent: number): Promise<void> {
    await lastBatchStored;
    lastBatchStored = once(port, "message");
    const skipped = reading.skipped - skippedReported;
    send({ batch: { items: serialize(batch.splice(0)), isExport, skipped, percent } });
    batchBytes = 0;
    skippedReported = reading.skipped;
  }

  for await (const { progress, ...row } of items) {
    batchBytes += row.item.bytes;
    batch.push(isExport ? row : row.item);
    if (batch.length === LIMITS.batchItems || batchBytes >= BATCH_BYTES) await flush(progress * 100);
  }
  await flush(100);
  await lastBatchStored;
  return reading;
}

/** Opens the file as one of the app's own exports if it is one. Any other file is read into memory, up to a limit. */
async function openFile(job: ItemsJob): Promise<ItemFile | ExportFile> {
  const exportFile = await openExportFile(job);
  if (exportFile) return exportFile;
  if (job.file.size > LIMITS.importBytes)
    throw new AppError("too-large", `The file is larger than ${megabytes(LIMITS.importBytes)}, which is the limit.`);
  return openItemFile(readRange(job.file), job.options);
}

async function runJob(job: FileJob): Promise<FileJobResults[keyof FileJobResults]> {
  if (job.type === "opml") return readOpml(decodeFile(job.bytes, job.options.encoding).text);
  if (job.type === "isExport") return startsLikeExport(job.file, job.options);
  const file = await openFile(job);
  file.reading.notes.unshift(...job.notes);
  return job.type === "preview" ? preview(file) : sendInBatches(file);
}

// The parsers create an Error for each malformed row. In a file full of such rows, capturing the stack traces would
// take most of the time.
Error.stackTraceLimit = 0;
try {
  send({ result: await runJob(workerData) });
} catch (thrown) {
  const error = explainFullDisk(thrown);
  if (!(error instanceof AppError)) throw error;
  send({ error: { code: error.code, message: error.message, fields: error.fields } });
}
