import { on } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { AppError } from "../model/errors";
import { DIST } from "../paths";
import type { FileJob, FileJobResults, FileMessage, ItemBatch } from "./protocol";

const MAX_HEAP_MB = 1024;
const MAX_THREADS = 6;

type ReadOptions = {
  signal?: AbortSignal;
  /** Stores a batch of items. The thread sends the next batch only after the promise has resolved. */
  onBatch?(batch: ItemBatch): Promise<void>;
};

let runningThreads = 0;

/** Returns the job's buffer if it can be moved to the thread without being copied. */
function transferListOf(job: FileJob): ArrayBuffer[] {
  if (!("bytes" in job)) return [];
  const { buffer, byteLength } = job.bytes;
  // The buffer is moved only if the bytes fill all of it. Node.js cuts small buffers from a shared pool, and moving the
  // pool would take it away from its other users.
  return buffer instanceof ArrayBuffer && buffer.byteLength === byteLength ? [buffer] : [];
}

/** Reads a file in a thread of its own, so that no file can stall the server or use up the server's heap. */
export async function readInThread<Type extends keyof FileJobResults>(
  job: FileJob & { type: Type },
  { signal, onBatch }: ReadOptions = {},
): Promise<FileJobResults[Type]> {
  if (runningThreads === MAX_THREADS)
    throw new AppError("too-many", `${MAX_THREADS} files are being read already. Try again when one is done.`);
  const worker = new Worker(join(DIST, "server/file-thread.js"), {
    workerData: job,
    transferList: transferListOf(job),
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    execArgv: [],
  });
  runningThreads++;
  try {
    const messages = on(worker, "message", { signal, close: ["exit"] }) as AsyncIterable<[FileMessage]>;
    for await (const [message] of messages) {
      if ("result" in message) return message.result as FileJobResults[Type];
      if ("error" in message) throw new AppError(message.error.code, message.error.message, message.error.fields);
      await onBatch?.(message.batch);
      worker.postMessage("stored");
    }
    throw new Error("The thread that was reading the file ended without a result.");
  } catch (error) {
    if (signal?.aborted) throw new AppError("conflict", "The import was cancelled.");
    if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw new AppError(
      "too-large",
      `Reading the file takes more than ${MAX_HEAP_MB} MB of memory. Split it into smaller files.`,
    );
  } finally {
    // Without a listener, an error that the thread raises while it is being terminated would crash the server.
    worker.on("error", () => {});
    await worker.terminate();
    runningThreads--;
  }
}
