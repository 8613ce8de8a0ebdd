// The SQL that adds jobs to graphile-worker's queue. Such a job is that library's record of a queued run. It is
// separate from jobs.ts so that the store's threads can add jobs without loading that library.
import { type Db, raw, sql } from "../db";

/**
 * Adds a job for each run in the CTE `wanted`. graphile-worker hands jobs out in the order of their `run_at` times. So
 * that runs start in the order of their ids, each job's time is its run's id, read as milliseconds since 1970.
 */
const ADD_JOBS = `SELECT FROM graphile_worker.add_jobs(ARRAY(
  SELECT (
    r."kind", json_build_object('runId', r."id"), NULL, to_timestamp(r."id" / 1000.0), NULL, 'run ' || r."id",
    NULL, NULL
  )::graphile_worker.job_spec
  FROM wanted r)) WHERE EXISTS (SELECT FROM wanted)`;

/** Adds the jobs for some runs. It is called in the transaction that queued those runs. */
export async function addJobs(db: Db, runIds: number[]): Promise<void> {
  if (!runIds.length) return;
  await db.execute(
    sql`WITH wanted AS (SELECT "id", "kind" FROM "Run" WHERE "id" = ANY(${runIds}::bigint[])) ${raw(ADD_JOBS)}`,
  );
}

/**
 * Removes the jobs that have no attempts left. Then it adds a job for each queued run that has none, or whose job a
 * node took over 20 seconds ago without starting the run. graphile-worker alone would leave such a job locked for four
 * hours.
 */
export const RESTORE_JOBS = `
  SELECT FROM graphile_worker.complete_jobs(ARRAY(SELECT id FROM graphile_worker.jobs WHERE attempts >= max_attempts));
  WITH wanted AS (SELECT "id", "kind" FROM "Run" r WHERE "status" = 'queued' AND NOT EXISTS (
    SELECT FROM graphile_worker.jobs j
    WHERE j.key = 'run ' || r."id" AND coalesce(j.locked_at, now()) > now() - interval '20 seconds'))
  ${ADD_JOBS}`;
