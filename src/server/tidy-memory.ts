import { performance } from "node:perf_hooks";

const LOOK_MS = 10_000;
const IDLE_SHARE = 0.02;
const WORTH_BYTES = 12 * 1024 * 1024;

function held(): number {
  const { heapTotal, external } = process.memoryUsage();
  return heapTotal + external;
}

/** Only the inspector offers the thorough kind of collection, which also shrinks the heap. A Node without it has none. */
async function collectGarbage(): Promise<void> {
  const session = new (await import("node:inspector/promises")).Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage").finally(() => setImmediate(() => session.disconnect()));
}

/** V8 keeps what a burst of work made it take. This gives it back once the calling thread has come to rest. */
export function tidyMemoryWhenIdle(): void {
  let [since, settled] = [performance.eventLoopUtilization(), 0];
  async function look(): Promise<void> {
    const { utilization } = performance.eventLoopUtilization(since);
    since = performance.eventLoopUtilization();
    if (utilization > IDLE_SHARE || held() < settled + WORTH_BYTES) return;
    await collectGarbage().catch(() => {});
    settled = held();
  }
  setInterval(look, LOOK_MS).unref();
}
