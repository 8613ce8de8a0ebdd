// The runs table as a queue: rows wait in the order of their ids.

import type { JsonObject, Run } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import type { QueuedKind, RunKind } from "../../model/run-kind";
import { join, type Rows, type Sql, sql, updateRows } from "../db";
import { run } from "../reads/runs";
import type { Transaction } from "../transaction";
import { trimRuns } from "./history";

type Wanted = { providerId: number; kind: QueuedKind; requested?: boolean };

/** A run that has just started, with its provider as it is at that moment. */
export type StartedRun = {
  id: number;
  kind: RunKind;
  requested: boolean;
  startedAt: Date;
  provider: Omit<Rows.Provider, "config" | "state"> & { config: JsonObject; state: string };
};

type Starting = Pick<Rows.Run, "id" | "kind" | "requested"> & { provider: Rows.Provider };

function started({ id, kind, requested, provider }: Starting, startedAt: Date): StartedRun {
  return {
    id,
    kind: kind as RunKind,
    requested,
    startedAt,
    provider: { ...provider, config: JSON.parse(provider.config) },
  };
}

/** Providers that have an open run already, or are gone, are passed over. */
export async function queueRuns(tx: Transaction, wanted: Wanted[]): Promise<void> {
  for (const chunk of chunks(wanted, 500)) {
    const ids = chunk.map(({ providerId }) => providerId);
    const idle = await tx.db.query<{ id: number }>(
      sql`SELECT p."id" FROM "Provider" p WHERE p."id" IN (${join(ids)}) AND NOT EXISTS (SELECT 1 FROM "Run" r WHERE r."openFor" = p."id")`,
    );
    const free = new Set(idle.map(({ id }) => id));
    if (!free.size) continue;
    const rows = chunk
      .filter(({ providerId }) => free.has(providerId))
      .map(
        ({ providerId, kind, requested = false }) =>
          sql`(${providerId}, ${providerId}, ${kind}, ${requested}, 'queued', ${tx.now})`,
      );
    const queued = await tx.db.query<{ id: number }>(
      sql`INSERT INTO "Run" ("providerId", "openFor", "kind", "requested", "status", "queuedAt") VALUES ${join(rows)} RETURNING "id"`,
    );
    await tx.db.execute(
      sql`UPDATE "Provider" SET "runId" = (SELECT "id" FROM "Run" WHERE "openFor" = "Provider"."id") WHERE "id" IN (${join([...free])})`,
    );
    for (const { id } of queued) tx.runChanged(id);
  }
}

/** Gives the provider's open run, which is a new one unless it had one already. */
export async function requestRun(tx: Transaction, { providerId, kind }: Wanted): Promise<Run> {
  await queueRuns(tx, [{ providerId, kind, requested: true }]);
  const open = await tx.db.run.findUnique({ where: { openFor: providerId }, select: { id: true } });
  if (!open) throw notFound("provider", providerId);
  return run(tx.db, open.id);
}

export type PlannedRun = { providerId: number; kind?: QueuedKind; was: Date | null; next: Date | null };

/** Queues each run and moves its provider's next one on, unless that was moved meanwhile. */
export async function queueDueRuns(tx: Transaction, due: PlannedRun[]): Promise<void> {
  const wanted: Wanted[] = [];
  for (const { providerId, kind, was, next } of due) {
    const { count } = await tx.db.provider.updateMany({
      where: { id: providerId, nextRunAt: was, paused: false },
      data: { nextRunAt: next },
    });
    if (count && kind) wanted.push({ providerId, kind });
  }
  await queueRuns(tx, wanted);
}

async function start(tx: Transaction, where: Sql, limit: number): Promise<StartedRun[]> {
  const rows = await tx.db.query<Rows.Provider & { run: number; kind: string; requested: boolean }>(sql`
    SELECT r."id" AS "run", r."kind", r."requested", p.* FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId"
    WHERE ${where} ORDER BY r."id" LIMIT ${limit}`);
  const runs = rows.map(({ run: id, kind, requested, ...provider }) =>
    started({ id, kind, requested, provider }, tx.now),
  );
  const ids = runs.map(({ id }) => id);
  if (ids.length) await updateRows(tx.db, ["Run", ...ids], { status: "running", startedAt: tx.now, node: tx.node });
  for (const id of ids) tx.runChanged(id);
  return runs;
}

/** Starts the oldest queued runs of a kind. */
export function claimRuns(
  tx: Transaction,
  { kind, count }: { kind: QueuedKind; count: number },
): Promise<StartedRun[]> {
  return start(tx, sql`r."status" = 'queued' AND r."kind" = ${kind}`, count);
}

/** Starts it if it is still queued, unless another node is still winding up a cancelled run of its provider. */
export async function claimRun(tx: Transaction, id: number): Promise<StartedRun | undefined> {
  const windingUp = sql`SELECT 1 FROM "Run" c WHERE c."providerId" = r."providerId" AND c."status" = 'cancelled' AND c."node" <> ${tx.node}`;
  return (await start(tx, sql`r."id" = ${id} AND r."status" = 'queued' AND NOT EXISTS (${windingUp})`, 1))[0];
}

/** A received request is a run that never waits in the queue. It gives nothing while another node has one for this provider. */
export async function startReceiving(tx: Transaction, providerId: number): Promise<StartedRun | undefined> {
  const provider = await tx.db.provider.findUnique({ where: { id: providerId } });
  if (!provider) throw notFound("provider", providerId);
  // A cancelled run keeps its node until its plugin has stopped, and may store a secret until then.
  const elsewhere = { status: { in: ["running", "cancelled"] }, node: { not: tx.node } };
  if (await tx.db.run.count({ where: { providerId, kind: "receive", ...elsewhere } })) return undefined;
  const row = await tx.db.run.create({
    data: { providerId, kind: "receive", status: "running", node: tx.node, queuedAt: tx.now, startedAt: tx.now },
  });
  await tx.db.provider.updateMany({
    where: { id: providerId, runs: { none: { openFor: providerId } } },
    data: { runId: row.id },
  });
  tx.runChanged(row.id);
  return started({ ...row, provider }, tx.now);
}

type Cancelling = {
  reason: string;
  runId?: number;
  providerId?: number;
  plugin?: string;
  only?: "listening" | "waiting or listening";
};

/** Whoever is executing one of the runs hears of it by its status, and from this commit on can store nothing more. */
export async function cancelRuns(
  tx: Transaction,
  { reason, runId, providerId, plugin, only }: Cancelling,
): Promise<void> {
  const OR = only && [{ kind: "listen" }, ...(only === "listening" ? [] : [{ status: "queued", requested: false }])];
  const where = {
    id: runId,
    providerId,
    provider: plugin ? { plugin } : undefined,
    status: { in: ["queued", "running"] },
    OR,
  };
  for (const { id, kind, providerId: owner } of await tx.db.run.findMany({
    where,
    select: { id: true, kind: true, providerId: true },
  })) {
    await trimRuns(tx.db, owner);
    await tx.db.run.updateMany({
      where: { id },
      data: { status: "cancelled", openFor: null, message: reason, finishedAt: tx.now },
    });
    tx.runChanged(id);
    if (kind !== "listen") continue;
    // Listening ends for good only by pausing the provider or unregistering its plugin.
    await tx.db.provider.updateMany({ where: { id: owner }, data: { nextRunAt: tx.now } });
    tx.publish({ type: "due", at: tx.now.getTime() });
  }
}
