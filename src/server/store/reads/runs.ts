import type { Part, Run, RunStatus } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import type { LiveEvents, LogLine, Page } from "../../model/views";
import { coveringMappings, displayIdsOf } from "../covering-mappings";
import { type Db, fromJson, join, type Rows, sql } from "../db";
import { mapPage, type PageRequest, pageById, pageOf, readCursor } from "../paging";

const VIEW = { omit: { log: true }, include: { provider: { select: { name: true, plugin: true } } } } as const;

type Shown = Omit<Rows.Run, "log" | "openFor" | "kind" | "requested" | "node">;

export function runOf(row: Shown, { name, plugin }: Run["provider"]): Run {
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

export async function runLog(db: Db, { id, limit, cursor }: PageRequest & { id: number }): Promise<Page<LogLine>> {
  const row = await db.run.findUnique({ where: { id }, select: { log: true } });
  if (!row) throw notFound("run", id);
  const [from = 0] = readCursor(cursor, 1) ?? [];
  return pageOf((fromJson<LogLine[]>(row.log) ?? []).slice(from), limit, () => [from + limit]);
}

/** Runs as a `status` event tells of them. */
export async function runStatuses(db: Db, ids: number[]): Promise<LiveEvents["status"][]> {
  const rows: (Shown & Run["provider"])[] = [];
  for (const chunk of chunks(ids, 5000)) {
    rows.push(
      ...(await db.query<(typeof rows)[number]>(sql`
      SELECT r."id", r."providerId", r."status", r."percent", r."message", r."parts", r."error", r."stored", r."skipped",
        r."queuedAt", r."startedAt", r."finishedAt", p."name", p."plugin"
      FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId" WHERE r."id" IN (${join(chunk)})`)),
    );
  }
  const routes = await coveringMappings(
    db,
    rows.map((row) => row.providerId),
  );
  return rows
    .sort((a, b) => a.id - b.id)
    .map((row) => ({ ...runOf(row, row), displayIds: displayIdsOf(routes.get(row.providerId)) }));
}
