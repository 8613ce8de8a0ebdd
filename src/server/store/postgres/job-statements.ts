import { type Db, raw, sql } from "../db";

/** Jobs are taken in the order of their times, so a run's id serves as one, long past. */
const ADD_JOBS = `SELECT FROM graphile_worker.add_jobs(ARRAY(
  SELECT (r."kind", json_build_object('runId', r."id"), NULL, to_timestamp(r."id" / 1000.0), NULL, 'run ' || r."id", NULL, NULL)::graphile_worker.job_spec
  FROM wanted r)) WHERE EXISTS (SELECT FROM wanted)`;

/** In the transaction that queued them. */
export async function addJobs(db: Db, runIds: number[]): Promise<void> {
  if (!runIds.length) return;
  await db.execute(
    sql`WITH wanted AS (SELECT "id", "kind" FROM "Run" WHERE "id" = ANY(${runIds}::bigint[])) ${raw(ADD_JOBS)}`,
  );
}

/**
 * Gives a job to each queued run that has none, or whose job was taken by a node that then did not start it.
 * graphile-worker alone would leave such a job locked for four hours.
 */
export const RESTORE_JOBS = `
  SELECT FROM graphile_worker.complete_jobs(ARRAY(SELECT id FROM graphile_worker.jobs WHERE attempts >= max_attempts));
  WITH wanted AS (SELECT "id", "kind" FROM "Run" r WHERE "status" = 'queued' AND NOT EXISTS (
    SELECT FROM graphile_worker.jobs j WHERE j.key = 'run ' || r."id" AND coalesce(j.locked_at, now()) > now() - interval '20 seconds'))
  ${ADD_JOBS}`;
