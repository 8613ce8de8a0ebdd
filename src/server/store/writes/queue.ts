// Queues, starts and cancels runs. The Run table itself is the queue: runs with the status "queued" start in the order
// of their ids. A run that went through the queue is "open" until it ends, and a provider has at most one open run.
// The writes that a run makes while it is running are in runs.ts.
import type { JsonObject, Run } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { QueuedKind, RunKind } from "../../model/run-kind";
import { type Db, join, type Rows, type Sql, sql, updateRows } from "../db";
import { displayIds } from "../reads/displays";
import { run as readRun } from "../reads/runs";
import type { Transaction } from "../transaction";

type RunToQueue = {
  providerId: number;
  kind: QueuedKind;
  /**
   * True if the owner asked to run this one provider. Such a run ignores a pause that a site has requested, and pausing
   * the provider does not cancel it. The scheduler and `runAll` leave this unset.
   */
  requested?: boolean;
};

/** The scheduler's decision about a provider that has come due. */
export type PlannedRun = {
  providerId: number;
  /** The kind of run to queue. Without it, no run is queued, and only `nextRunAt` changes. */
  kind?: QueuedKind;
  /** The provider's `nextRunAt` as the scheduler read it. */
  expectedNextRunAt: Date | null;
  /** The provider's new `nextRunAt`. */
  next: Date | null;
};

/** A run that has just started, with its provider's row as it is at that moment. */
export type StartedRun = {
  id: number;
  kind: RunKind;
  requested: boolean;
  startedAt: Date;
  provider: Omit<Rows.Provider, "config" | "state"> & { config: JsonObject; state: string };
};

/** Which runs to cancel. A run must match every field that is given. */
type Cancellation = {
  /** Shown as the run's message. */
  reason: string;
  runId?: number;
  providerId?: number;
  plugin?: string;
  /** "listening" cancels only listeners. "waiting or listening" adds queued runs that the owner did not ask for. */
  only?: "listening" | "waiting or listening";
};

/** Queues a run for each provider. Skips providers that already have an open run or have been deleted. */
export async function queueRuns(tx: Transaction, runs: RunToQueue[]): Promise<void> {
  for (const chunk of chunks(runs, 500)) {
    const providerIds = chunk.map(({ providerId }) => providerId);
    const idleProviders = await tx.db.query<{ id: number }>(sql`
      SELECT p."id" FROM "Provider" p
      WHERE p."id" IN (${join(providerIds)}) AND NOT EXISTS (SELECT 1 FROM "Run" r WHERE r."openFor" = p."id")`);
    const idleIds = new Set(idleProviders.map(({ id }) => id));
    if (!idleIds.size) continue;

    const rows = chunk
      .filter(({ providerId }) => idleIds.has(providerId))
      .map(
        ({ providerId, kind, requested = false }) =>
          sql`(${providerId}, ${providerId}, ${kind}, ${requested}, 'queued', ${tx.now})`,
      );
    const queued = await tx.db.query<{ id: number }>(sql`
      INSERT INTO "Run" ("providerId", "openFor", "kind", "requested", "status", "queuedAt")
      VALUES ${join(rows)} RETURNING "id"`);
    await tx.db.execute(sql`
      UPDATE "Provider" SET "runId" = (SELECT "id" FROM "Run" WHERE "openFor" = "Provider"."id")
      WHERE "id" IN (${join([...idleIds])})`);
    // After the commit, each of these becomes a "run" bus event with the status "queued", which wakes the run queue.
    for (const { id } of queued) tx.runChanged(id);
  }
}

/** Queues a run that the owner asked for, and returns it. If the provider already has an open run, returns that run. */
export async function requestRun(tx: Transaction, { providerId, kind }: RunToQueue): Promise<Run> {
  await queueRuns(tx, [{ providerId, kind, requested: true }]);
  const openRun = await tx.db.run.findUnique({ where: { openFor: providerId }, select: { id: true } });
  if (!openRun) throw notFound("provider", providerId);
  return readRun(tx.db, openRun.id);
}

/**
 * Advances each provider's `nextRunAt` and queues its run. Skips a provider that has been paused, or whose `nextRunAt`
 * has changed, since the scheduler read it. So when several nodes see a provider come due, only one queues the run.
 */
export async function queueDueRuns(tx: Transaction, plans: PlannedRun[]): Promise<void> {
  const runs: RunToQueue[] = [];
  for (const { providerId, kind, expectedNextRunAt, next } of plans) {
    const { count } = await tx.db.provider.updateMany({
      where: { id: providerId, nextRunAt: expectedNextRunAt, paused: false },
      data: { nextRunAt: next },
    });
    if (count && kind) runs.push({ providerId, kind });
  }
  await queueRuns(tx, runs);
}

/**
 * Repairs the stored times after the clock has been set back. It changes each provider's `nextRunAt`, unless that has
 * changed since the caller read it, and it ends the back-off of every display.
 */
export async function rescheduleAfterClockChange(tx: Transaction, plans: Omit<PlannedRun, "kind">[]): Promise<void> {
  for (const { providerId, expectedNextRunAt, next } of plans) {
    await tx.db.provider.updateMany({
      where: { id: providerId, nextRunAt: expectedNextRunAt },
      data: { nextRunAt: next },
    });
  }
  await tx.db.display.updateMany({ data: { nextAttemptAt: null } });
  tx.changed("providers", "displays");
  tx.publish({ type: "due", at: tx.now.getTime() });
  tx.publish({ type: "deliveries", displayIds: await displayIds(tx.db, { withBacklog: true }) });
}

function toStartedRun(
  { id, kind, requested, provider }: Pick<Rows.Run, "id" | "kind" | "requested"> & { provider: Rows.Provider },
  startedAt: Date,
): StartedRun {
  return {
    id,
    kind: kind as RunKind,
    requested,
    startedAt,
    provider: { ...provider, config: JSON.parse(provider.config) },
  };
}

/** Marks the oldest runs that meet a condition as running on this node. The condition calls the Run table `r`. */
async function startRuns(tx: Transaction, condition: Sql, limit: number): Promise<StartedRun[]> {
  const rows = await tx.db.query<Rows.Provider & { run: number; kind: string; requested: boolean }>(sql`
    SELECT r."id" AS "run", r."kind", r."requested", p.* FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId"
    WHERE ${condition} ORDER BY r."id" LIMIT ${limit}`);
  const runs = rows.map(({ run: id, kind, requested, ...provider }) =>
    toStartedRun({ id, kind, requested, provider }, tx.now),
  );
  const ids = runs.map(({ id }) => id);
  if (ids.length) await updateRows(tx.db, ["Run", ...ids], { status: "running", startedAt: tx.now, node: tx.node });
  for (const id of ids) tx.runChanged(id);
  return runs;
}

/** Starts up to `count` of the oldest queued runs of one kind. This is how runs start on SQLite. */
export function claimRuns(
  tx: Transaction,
  { kind, count }: { kind: QueuedKind; count: number },
): Promise<StartedRun[]> {
  return startRuns(tx, sql`r."status" = 'queued' AND r."kind" = ${kind}`, count);
}

/**
 * Starts the run that a job names. This is how runs start on PostgreSQL. Returns undefined if the run is no longer
 * queued, or if another node is still stopping a cancelled run of the same provider.
 */
export async function claimRun(tx: Transaction, id: number): Promise<StartedRun | undefined> {
  const stoppingElsewhere = sql`SELECT 1 FROM "Run" c
    WHERE c."providerId" = r."providerId" AND c."status" = 'cancelled' AND c."node" <> ${tx.node}`;
  const condition = sql`r."id" = ${id} AND r."status" = 'queued' AND NOT EXISTS (${stoppingElsewhere})`;
  const [started] = await startRuns(tx, condition, 1);
  return started;
}

/**
 * Starts a run for an HTTP request that a provider has received. Such a run bypasses the queue. Returns undefined while
 * another node is handling a request for the same provider, and the caller then tries again.
 */
export async function startReceiving(tx: Transaction, providerId: number): Promise<StartedRun | undefined> {
  const provider = await tx.db.provider.findUnique({ where: { id: providerId } });
  if (!provider) throw notFound("provider", providerId);
  // Another node's cancelled run also counts until its `node` is cleared, because its plugin may still be running and
  // may yet save a secret.
  const activeElsewhere = await tx.db.run.count({
    where: { providerId, kind: "receive", status: { in: ["running", "cancelled"] }, node: { not: tx.node } },
  });
  if (activeElsewhere) return undefined;

  const row = await tx.db.run.create({
    data: { providerId, kind: "receive", status: "running", node: tx.node, queuedAt: tx.now, startedAt: tx.now },
  });
  // The provider shows this run as its current one, unless it has a run from the queue that has not ended.
  await tx.db.provider.updateMany({
    where: { id: providerId, runs: { none: { openFor: providerId } } },
    data: { runId: row.id },
  });
  tx.runChanged(row.id);
  return toStartedRun({ ...row, provider }, tx.now);
}

/**
 * Cancels queued and running runs. The node that is executing such a run learns of this from the run's status event,
 * and from this commit on the run can store no more items.
 */
export async function cancelRuns(
  tx: Transaction,
  { reason, runId, providerId, plugin, only }: Cancellation,
): Promise<void> {
  const where: Rows.Prisma.RunWhereInput = { id: runId, providerId, status: { in: ["queued", "running"] } };
  if (plugin) where.provider = { plugin };
  if (only === "listening") where.kind = "listen";
  if (only === "waiting or listening") where.OR = [{ kind: "listen" }, { status: "queued", requested: false }];

  const runs = await tx.db.run.findMany({ where, select: { id: true, kind: true, providerId: true } });
  for (const run of runs) {
    await trimRunHistory(tx.db, run.providerId);
    await tx.db.run.updateMany({
      where: { id: run.id },
      data: { status: "cancelled", openFor: null, message: reason, finishedAt: tx.now },
    });
    tx.runChanged(run.id);
    if (run.kind !== "listen") continue;
    // A cancelled listener is due again at once. Only pausing its provider or unregistering its plugin stops it.
    await tx.db.provider.updateMany({ where: { id: run.providerId }, data: { nextRunAt: tx.now } });
    tx.publish({ type: "due", at: tx.now.getTime() });
  }
}

/**
 * Deletes a provider's old runs. It keeps the newest `LIMITS.runsKept` runs, and also any older run that was still
 * unfinished when the oldest of those was queued. So a long import or a listener is not deleted while it runs, or as
 * soon as it ends.
 */
export async function trimRunHistory(db: Db, providerId: number): Promise<void> {
  const oldestKept = sql`FROM "Run" WHERE "providerId" = ${providerId}
    ORDER BY "id" DESC LIMIT 1 OFFSET ${LIMITS.runsKept - 1}`;
  await db.execute(sql`DELETE FROM "Run" WHERE "providerId" = ${providerId}
    AND "id" < (SELECT "id" ${oldestKept}) AND "finishedAt" <= (SELECT "queuedAt" ${oldestKept})`);
}
