import type { Part, Run, RunStatus } from "@/core";
import { notFound } from "../../model/errors";
import type { LiveEvents, LogLine, Page } from "../../model/views";
import { type Db, fromJson, type Rows } from "../db";
import { mapPage, type PageRequest, pageById } from "../paging";
import { displayIdsOf, routesOf } from "../routes";

const VIEW = { omit: { log: true }, include: { provider: { select: { name: true, plugin: true } } } } as const;

export function runOf(row: Omit<Rows.Run, "log">, { name, plugin }: Run["provider"]): Run {
  return {
    id: row.id,
    providerId: row.providerId,
    provider: { name, plugin },
    status: row.status as RunStatus,
    percent: row.percent,
    message: row.message,
    parts: fromJson<Part[]>(row.parts) ?? [],
    error: row.error,
    stored: row.stored,
    skipped: row.skipped,
    queuedAt: row.queuedAt.toISOString(),
    startedAt: row.startedAt?.toISOString() ?? null,
    finishedAt: row.finishedAt?.toISOString() ?? null,
  };
}

export async function run(db: Db, id: number): Promise<Run> {
  const row = await db.run.findUnique({ where: { id }, ...VIEW });
  if (!row) throw notFound("run", id);
  return runOf(row, row.provider);
}

export async function runs(db: Db, { providerId, ...page }: PageRequest & { providerId?: number }): Promise<Page<Run>> {
  const rows = await pageById({ ...page, order: "desc" }, (query) =>
    db.run.findMany({ ...query, where: { ...query.where, providerId }, ...VIEW }),
  );
  return mapPage(rows, (row) => runOf(row, row.provider));
}

export async function runLog(db: Db, id: number): Promise<LogLine[]> {
  const row = await db.run.findUnique({ where: { id }, select: { log: true } });
  if (!row) throw notFound("run", id);
  return fromJson<LogLine[]>(row.log) ?? [];
}

/** Runs as a `status` event tells of them. */
export async function runStatuses(db: Db, ids: number[]): Promise<LiveEvents["status"][]> {
  if (!ids.length) return [];
  const rows = await db.run.findMany({ where: { id: { in: ids } }, ...VIEW });
  const routes = await routesOf(
    db,
    rows.map((row) => row.providerId),
  );
  return rows
    .sort((a, b) => a.id - b.id)
    .map((row) => ({ ...runOf(row, row.provider), displayIds: displayIdsOf(routes.get(row.providerId)) }));
}
