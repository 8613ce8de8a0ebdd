// Reads runs and their logs.
import type { Part, Run, RunStatus } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import type { LiveEvents, LogLine, Page } from "../../model/views";
import { coveringMappingsByProvider, displayIdsOf } from "../covering-mappings";
import { type Db, fromJson, join, type Rows, sql } from "../db";
import { mapPage, type PageRequest, pageById, pageOf, readCursor } from "../paging";

/** Prisma's arguments for reading a run with its provider's name and plugin, and without its log. */
const WITH_PROVIDER = { omit: { log: true }, include: { provider: { select: { name: true, plugin: true } } } } as const;

/** The columns that `toRun` needs. */
type RunRow = Omit<Rows.Run, "log" | "openFor" | "kind" | "requested" | "node">;

export function toRun(row: RunRow, { name, plugin }: Run["provider"]): Run {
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
  const row = await db.run.findUnique({ where: { id }, ...WITH_PROVIDER });
  if (!row) throw notFound("run", id);
  return toRun(row, row.provider);
}

/** Returns a page of one provider's runs, or of all runs, newest first. */
export async function runs(db: Db, { providerId, ...page }: PageRequest & { providerId?: number }): Promise<Page<Run>> {
  const rows = await pageById({ ...page, order: "desc" }, (query) =>
    db.run.findMany({ ...query, where: { ...query.where, providerId }, ...WITH_PROVIDER }),
  );
  return mapPage(rows, (row) => toRun(row, row.provider));
}

/** Returns a page of a run's log. The cursor is the number of lines on the earlier pages. */
export async function runLog(db: Db, { id, limit, cursor }: PageRequest & { id: number }): Promise<Page<LogLine>> {
  const row = await db.run.findUnique({ where: { id }, select: { log: true } });
  if (!row) throw notFound("run", id);
  const [offset = 0] = readCursor(cursor, 1) ?? [];
  const lines = fromJson<LogLine[]>(row.log) ?? [];
  return pageOf(lines.slice(offset), limit, () => [offset + limit]);
}

/** Returns the data of each run's `status` event: the run, and the ids of the displays that cover its provider. */
export async function runStatuses(db: Db, ids: number[]): Promise<LiveEvents["status"][]> {
  const rows: (RunRow & Run["provider"])[] = [];
  for (const chunk of chunks(ids, 5000)) {
    const found = await db.query<RunRow & Run["provider"]>(sql`
      SELECT r."id", r."providerId", r."status", r."percent", r."message", r."parts", r."error", r."stored",
        r."skipped", r."queuedAt", r."startedAt", r."finishedAt", p."name", p."plugin"
      FROM "Run" r JOIN "Provider" p ON p."id" = r."providerId" WHERE r."id" IN (${join(chunk)})`);
    rows.push(...found);
  }
  const providerIds = rows.map((row) => row.providerId);
  const mappingsByProvider = await coveringMappingsByProvider(db, providerIds);
  return rows
    .sort((a, b) => a.id - b.id)
    .map((row) => ({ ...toRun(row, row), displayIds: displayIdsOf(mappingsByProvider.get(row.providerId)) }));
}
