// The job queue of a shared store. The library graphile-worker decides which node starts which queued run. A "job" here
// is that library's record of a queued run, not the message to a worker process, and holds only the run's id. The run's
// row says whether the run is still queued and which node has it, so a job that is handed out twice does no harm.
import { setTimeout as sleep } from "node:timers/promises";
import { Logger, runMigrations, runTaskList, type WorkerPool } from "graphile-worker";
import type pg from "pg";
import type { QueuedKind } from "../../model/run-kind";
import { createPool } from "./client";
import { RESTORE_JOBS } from "./job-statements";

const RESTORE_INTERVAL_MS = 10_000;
const SHUTDOWN_TIMEOUT_MS = 3000;
const QUERY_CONNECTIONS = 4;

/** Consumes the jobs for one kind of run. */
type JobConsumer = {
  /** How many of graphile-worker's loops fetch jobs at the same time. */
  count: number;
  /** Called with the id of each job's run. The loop fetches its next job only after this has resolved. */
  take(runId: number): Promise<void>;
};

export type JobOptions = {
  consumers: Record<QueuedKind, JobConsumer>;
  /** Called if the queue has stopped working. The caller must then start it again. */
  onBroken(error: unknown): void;
  /** Called with each error after which the queue retries by itself. */
  onRetry(error: unknown): void;
};

/** Creates or upgrades graphile-worker's own tables. */
export function migrateJobs(pgPool: pg.Pool): Promise<void> {
  // A failed migration throws, so there is nothing to log.
  const silentLogger = new Logger(() => () => {});
  return runMigrations({ pgPool, logger: silentLogger, noHandleSignals: true });
}

/** Starts taking jobs from the queue. Returns a function that stops taking them. */
export function serveJobs(url: string, { consumers, onBroken, onRetry }: JobOptions): () => Promise<void> {
  // Each kind of run keeps one more connection to itself, on which it listens for new jobs.
  const pgPool = createPool(url, "queue", QUERY_CONNECTIONS + Object.keys(consumers).length);
  const logger = new Logger(() => (level, message, details) => {
    if (level === "error") onRetry(details?.error ?? details?.fatalError ?? new Error(message));
  });
  const workerPools = Object.entries(consumers).map(([kind, { count, take }]): WorkerPool => {
    // These delays turn batching on. Without it, graphile-worker turns a failure to complete a job into an unhandled
    // rejection.
    const preset = { worker: { completeJobBatchDelay: 20, failJobBatchDelay: 20 } };
    const options = { concurrency: count, logger, noHandleSignals: true, preset };
    return runTaskList(options, { [kind]: (payload) => take((payload as { runId: number }).runId) }, pgPool);
  });
  for (const { promise } of workerPools) promise.then(() => onBroken(new Error("The job queue stopped.")), onBroken);

  function restoreJobs(): void {
    pgPool.query(RESTORE_JOBS).catch(onBroken);
  }
  const restoreTimer = setInterval(restoreJobs, RESTORE_INTERVAL_MS);
  restoreJobs();

  return async () => {
    clearInterval(restoreTimer);
    const shutdown = Promise.allSettled(workerPools.map((pool) => pool.gracefulShutdown())).then(() => pgPool.end());
    // The wait is limited, because a connection that no longer responds would delay the shutdown for minutes.
    await Promise.race([shutdown, sleep(SHUTDOWN_TIMEOUT_MS, undefined, { ref: false })]);
  };
}
