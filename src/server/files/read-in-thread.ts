import { on } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { AppError } from "../model/errors";
import { DIST } from "../paths";
import type { FileJob, FileMessage, ItemBatch, Results } from "./protocol";

const HEAP_MB = 1024;
const MOST_THREADS = 6;

let threads = 0;

type Listeners = { signal?: AbortSignal; onBatch?(batch: ItemBatch): Promise<void> };

/** Reads a file in a thread of its own, so that no file can stall the server or use up its heap. */
export async function readInThread<Type extends keyof Results>(
  job: FileJob & { type: Type },
  { signal, onBatch }: Listeners = {},
): Promise<Results[Type]> {
  if (threads === MOST_THREADS)
    throw new AppError("too-many", `${MOST_THREADS} files are being read already. Try again when one is done.`);
  const { buffer, byteLength } = "bytes" in job ? job.bytes : {};
  const worker = new Worker(join(DIST, "server/file-thread.js"), {
    workerData: job,
    // A small buffer is part of a pool that others use, and has to be copied.
    transferList: buffer instanceof ArrayBuffer && buffer.byteLength === byteLength ? [buffer] : [],
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    execArgv: [],
  });
  threads++;
  try {
    for await (const [message] of on(worker, "message", { signal, close: ["exit"] }) as AsyncIterable<[FileMessage]>) {
      if ("result" in message) return message.result as Results[Type];
      if ("refusal" in message)
        throw new AppError(message.refusal.code, message.refusal.message, message.refusal.fields);
      await onBatch?.(message.batch);
      worker.postMessage("stored");
    }
    throw new Error("The thread that read the file ended without an answer.");
  } catch (error) {
    if (signal?.aborted) throw new AppError("conflict", "The import was cancelled.");
    if ((error as NodeJS.ErrnoException).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw new AppError("too-large", `Reading the file takes more than ${HEAP_MB} MB of memory. Split it.`);
  } finally {
    await worker.on("error", () => {}).terminate();
    threads--;
  }
}
