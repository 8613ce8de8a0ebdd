import { performance } from "node:perf_hooks";

const CHECK_INTERVAL_MS = 10_000;
/** A thread counts as idle if its event loop was busy for at most this fraction of the interval. */
const MAX_IDLE_UTILISATION = 0.02;
/** Garbage is collected only if memory has grown by this much since the last collection. */
const MIN_GROWTH_BYTES = 12 * 1024 * 1024;

function allocatedBytes(): number {
  const { heapTotal, external } = process.memoryUsage();
  return heapTotal + external;
}

/**
 * Runs a full garbage collection that also shrinks the heap. Only the inspector offers that, so this rejects on a Node
 * that was built without the inspector.
 */
async function collectGarbage(): Promise<void> {
  const { Session } = await import("node:inspector/promises");
  const session = new Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage").finally(() => setImmediate(() => session.disconnect()));
}

/** Returns memory to the system whenever the calling thread is idle. V8 would keep what it took for a burst of work. */
export function tidyMemoryWhenIdle(): void {
  let previousUtilisation = performance.eventLoopUtilization();
  let bytesAfterCollection = 0;

  async function collectIfIdle(): Promise<void> {
    const { utilization } = performance.eventLoopUtilization(previousUtilisation);
    previousUtilisation = performance.eventLoopUtilization();
    if (utilization > MAX_IDLE_UTILISATION) return;
    if (allocatedBytes() < bytesAfterCollection + MIN_GROWTH_BYTES) return;
    await collectGarbage().catch(() => {});
    bytesAfterCollection = allocatedBytes();
  }

  setInterval(collectIfIdle, CHECK_INTERVAL_MS).unref();
}
