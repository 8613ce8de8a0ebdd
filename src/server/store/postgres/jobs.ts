// graphile-worker decides which node starts which queued run. A job only names its run: the run's row says whether it
// is still wanted and whose it is, so a job that comes twice does no harm.
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, runMigrations, runTaskList, type WorkerPool } from "graphile-worker";
import type pg from "pg";
import type { QueuedKind } from "../../model/run-kind";
import { createPool } from "./client";
import { RESTORE_JOBS } from "./job-statements";

const RESTORE_MS = 10_000;
const END_MS = 3000;
const CONNECTIONS = 4;

export type Takers = Record<QueuedKind, { count: number; take(runId: number): Promise<void> }>;

/** `broken` is told if the queue can no longer be relied on, and must be started anew. `failed` is told the cause of each retry. */
export type JobOptions = { takers: Takers; broken(error: unknown): void; failed(error: unknown): void };

/** For the migrations, which throw their failures. */
const QUIET = new Logger(() => () => {});

export function migrateJobs(pgPool: pg.Pool): Promise<void> {
  return runMigrations({ pgPool, logger: QUIET, noHandleSignals: true });
}

/** A taker gets its next job when it has resolved for the last. Gives the way to stop. */
export function serveJobs(url: string, { takers, broken, failed }: JobOptions): () => Promise<void> {
  // Each kind keeps one connection, to listen for new jobs.
  const pgPool = createPool(url, "queue", CONNECTIONS + Object.keys(takers).length);
  const logger = new Logger(() => (level, message, details) => {
    if (level === "error") failed(details?.error ?? details?.fatalError ?? new Error(message));
  });
  const pools = Object.entries(takers).map(([kind, { count, take }]): WorkerPool => {
    // Without batching, a failure to complete a job is a rejection that nothing handles.
    const preset = { worker: { completeJobBatchDelay: 20, failJobBatchDelay: 20 } };
    const options = { concurrency: count, logger, noHandleSignals: true, preset };
    return runTaskList(options, { [kind]: (payload) => take((payload as { runId: number }).runId) }, pgPool);
  });
  for (const { promise } of pools) promise.then(() => broken(new Error("The job queue stopped.")), broken);

  const restore = (): void => void pgPool.query(RESTORE_JOBS).catch(broken);
  const timer = setInterval(restore, RESTORE_MS);
  restore();
  return async () => {
    clearInterval(timer);
    const ended = Promise.allSettled(pools.map((pool) => pool.gracefulShutdown())).then(() => pgPool.end());
    // A connection that has gone silent would hold this up for minutes.
    await Promise.race([ended, sleep(END_MS, undefined, { ref: false })]);
  };
}
