// The two queues that move queued runs into the pool: one for a single machine on SQLite, and one that several nodes
// share on PostgreSQL. Either claims a run in the store before starting it, so no run is started twice.
import { EventEmitter, once } from "node:events";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import type { QueuedKind } from "../../model/run-kind";
import type { ServeJobs } from "../../store";
import { watchCancel } from "../bus";
import { CoalescingTask } from "../coalescing-task";
import type { EngineContext } from "../context";
import type { Pool } from "./pool";

const RETRY_MS = 2000;
/**
 * The most consumers of the shared queue for each kind of run. This many can fill a pool quickly, and are still few
 * enough that their polling costs little while they are idle.
 */
const MAX_CONSUMERS = 8;

/** What the local queue knows about the queued runs of one kind. */
type KindState = {
  kind: QueuedKind;
  /** False once a claim has found the queue empty. That saves a useless claim each time a run ends. */
  mayHaveRuns: boolean;
  /** The free slots that claims still under way are about to fill. */
  reservedSlots: number;
};

/** Fills the pool from the Run table, oldest first. */
export function startLocalQueue(
  { store, bus, clock, log }: EngineContext,
  pool: Pool,
  stopping: AbortSignal,
): CoalescingTask {
  const kinds = Object.keys(pool.limits) as QueuedKind[];
  const states = kinds.map((kind): KindState => ({ kind, mayHaveRuns: true, reservedSlots: 0 }));
  let timesQueued = 0;
  const onError = (err: unknown): void => log.error({ err }, "Queued runs could not be started");

  async function claim(state: KindState, count: number): Promise<void> {
    const timesQueuedBefore = timesQueued;
    state.reservedSlots += count;
    try {
      const runs = await store.write.claimRuns({ kind: state.kind, count });
      // Getting fewer runs than requested means that the queue is empty, unless a run was queued during the claim.
      if (runs.length < count && timesQueued === timesQueuedBefore) state.mayHaveRuns = false;
      for (const run of runs) pool.start(run);
      loop.wake();
    } catch (error) {
      if (!stopping.aborted) onError(error);
      loop.wakeBy(clock.now().getTime() + RETRY_MS);
    } finally {
      state.reservedSlots -= count;
    }
  }

  /**
   * Claims runs for the free slots. It does not wait for earlier claims, so that a new claim can share a commit with
   * the ends of the runs that freed its slots.
   */
  async function fillPool(): Promise<undefined> {
    await yieldToEventLoop();
    for (const state of states.filter(({ mayHaveRuns }) => mayHaveRuns)) {
      const count = pool.freeSlots(state.kind) - state.reservedSlots;
      if (count > 0) void claim(state, count);
    }
  }

  function onRunQueued(): void {
    timesQueued++;
    for (const state of states) state.mayHaveRuns = true;
    loop.wake();
  }

  const loop = new CoalescingTask(fillPool, { clock, onError });
  pool.onSlotFreed = () => loop.wake();
  bus.listen((event) => {
    if (event.type === "run" && event.run.status === "queued") onRunQueued();
  }, stopping);
  // Runs may still be queued from before the app started.
  onRunQueued();
  return loop;
}

type SharedQueueOptions = {
  serveJobs: ServeJobs;
  pool: Pool;
  stopping: AbortSignal;
  /** Called if the job queue stops working and cannot recover by itself. */
  onBroken(error: unknown): void;
};

/** Takes runs from the store's job queue while this node's pool has free slots. */
export async function startSharedQueue(
  { store, bus, log }: EngineContext,
  { serveJobs, pool, stopping, onBroken }: SharedQueueOptions,
): Promise<{ stop(): Promise<void> }> {
  const slots = new EventEmitter().setMaxListeners(0);
  pool.onSlotFreed = () => slots.emit("freed");

  async function claimAndStart(runId: number): Promise<void> {
    // The run may be cancelled before the claim resolves. The pool does not know the run yet and would miss that, so
    // the cancellation is watched for here and passed on.
    using cancellation = watchCancel(bus, runId);
    const run = pool.has(runId) ? undefined : await store.write.claimRun(runId);
    if (run) pool.start(run);
    if (cancellation.signal.aborted) pool.cancel(runId);
  }

  /**
   * Returns how many consumers (loops that fetch from the shared queue) to start for a kind of run, and the function
   * that each calls with the id of a run that it has fetched.
   */
  function consumersFor(kind: QueuedKind): { count: number; take(runId: number): Promise<void> } {
    const count = Math.min(pool.limits[kind], MAX_CONSUMERS);
    // Each consumer that is fetching from the queue has a slot reserved for the run that it will get. It fetches again
    // as soon as `take` returns, so `take` ends by waiting for another free slot and reserving it.
    let reservedSlots = count;
    return {
      count,
      async take(runId): Promise<void> {
        try {
          if (!stopping.aborted) await claimAndStart(runId);
        } finally {
          reservedSlots--;
          while (pool.freeSlots(kind) <= reservedSlots && !stopping.aborted)
            await once(slots, "freed", { signal: stopping }).catch(() => {});
          reservedSlots++;
        }
        // If this node is stopping, throwing puts the run's job back into graphile-worker's queue, for another node.
        stopping.throwIfAborted();
      },
    };
  }

  function logFailure(err: unknown): void {
    if (!stopping.aborted) log.error({ err }, "A step of the job queue failed, and will be tried again");
  }

  const consumers = {
    scheduled: consumersFor("scheduled"),
    background: consumersFor("background"),
    listen: consumersFor("listen"),
  };
  return { stop: await serveJobs({ consumers, onBroken, onRetry: logFailure }) };
}
