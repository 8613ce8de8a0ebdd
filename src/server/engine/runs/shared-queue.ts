import { EventEmitter, once } from "node:events";
import type { QueuedKind } from "../../model/run-kind";
import type { ServeJobs } from "../../store";
import type { EngineContext } from "../context";
import { watchCancel } from "./cancel";
import type { Pool } from "./pool";

/** Enough to fill a pool quickly, and few enough that idle ones hardly poll. */
const MAX_TAKERS = 8;

type Options = { serveJobs: ServeJobs; pool: Pool; stopping: AbortSignal; broken(error: unknown): void };

/** The queue of several machines: each node takes jobs from the store's job queue while its pool has room. */
export async function startSharedQueue(
  { store, bus, log }: EngineContext,
  { serveJobs, pool, stopping, broken }: Options,
): Promise<{ stop(): Promise<void> }> {
  const room = new EventEmitter().setMaxListeners(0);
  pool.onRoom = () => room.emit("changed");

  async function start(runId: number): Promise<void> {
    // The cancelling of a run may be heard before the answer to its claim.
    using cancel = watchCancel(bus, runId);
    const run = pool.has(runId) ? undefined : await store.write.claimRun(runId);
    if (run) pool.start(run);
    if (cancel.signal.aborted) pool.cancel(runId);
  }

  function takerOf(kind: QueuedKind): { count: number; take(runId: number): Promise<void> } {
    const count = Math.min(pool.caps[kind], MAX_TAKERS);
    // A taker asks for its next job only when it has a slot set aside for it.
    let reserved = count;
    return {
      count,
      async take(runId): Promise<void> {
        try {
          if (!stopping.aborted) await start(runId);
        } finally {
          reserved--;
          while (pool.roomFor(kind) <= reserved && !stopping.aborted)
            await once(room, "changed", { signal: stopping }).catch(() => {});
          reserved++;
        }
        // Failing puts the job back for another node.
        stopping.throwIfAborted();
      },
    };
  }

  const takers = { scheduled: takerOf("scheduled"), background: takerOf("background"), listen: takerOf("listen") };
  function failed(err: unknown): void {
    if (!stopping.aborted) log.error({ err }, "A step of the job queue failed, and will be tried again");
  }
  return { stop: await serveJobs({ takers, broken, failed }) };
}
