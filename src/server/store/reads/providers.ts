// Reads providers, with their schedules and icons, and the folders that group them.
import type { JsonObject, Run } from "@/core";
import { notFound } from "../../model/errors";
import type { Folder, Page } from "../../model/views";
import type { Db, Rows } from "../db";
import { type PageRequest, pageById } from "../paging";
import { toRun } from "./runs";

/** A provider as it is stored, without its plugin's state. */
export type ProviderRecord = Omit<Rows.Provider, "config" | "state"> & {
  /** The secrets in these settings are still encrypted. */
  config: JsonObject;
  /** The provider's open run, or else its latest run. */
  run: Run | null;
};

/** The columns that the scheduler needs. */
export type DueProvider = Pick<Rows.Provider, "id" | "plugin" | "schedule" | "timezone" | "nextRunAt">;

const DUE_COLUMNS = { id: true, plugin: true, schedule: true, timezone: true, nextRunAt: true } as const;

async function toRecords(db: Db, rows: Omit<Rows.Provider, "state">[]): Promise<ProviderRecord[]> {
  const runs = await db.run.findMany({
    where: { id: { in: rows.flatMap((row) => row.runId ?? []) } },
    omit: { log: true },
  });
  const runsByProvider = new Map(runs.map((run) => [run.providerId, run]));
  return rows.map((row) => {
    const run = runsByProvider.get(row.id);
    return { ...row, config: JSON.parse(row.config), run: run ? toRun(run, row) : null };
  });
}

async function findRecord(db: Db, where: { id: number } | { receiveKey: string }): Promise<ProviderRecord | undefined> {
  const row = await db.provider.findUnique({ where, omit: { state: true } });
  if (!row) return undefined;
  const [record] = await toRecords(db, [row]);
  return record;
}

export async function provider(db: Db, id: number): Promise<ProviderRecord> {
  const record = await findRecord(db, { id });
  if (!record) throw notFound("provider", id);
  return record;
}

/** Returns the provider whose secret URL for incoming requests has this key. */
export function providerByReceiveKey(db: Db, receiveKey: string): Promise<ProviderRecord | undefined> {
  return findRecord(db, { receiveKey });
}

export async function providers(db: Db, page: PageRequest): Promise<Page<ProviderRecord>> {
  const { results, next } = await pageById(page, (query) => db.provider.findMany({ ...query, omit: { state: true } }));
  return { results: await toRecords(db, results), next };
}

/**
 * Returns the providers that are due, with the longest overdue first. `next` is the earliest future time at which
 * another provider comes due. Paused providers are ignored.
 */
export async function dueProviders(
  db: Db,
  { now, limit }: { now: Date; limit: number },
): Promise<{ due: DueProvider[]; next?: Date }> {
  const due = await db.provider.findMany({
    where: { paused: false, nextRunAt: { lte: now } },
    select: DUE_COLUMNS,
    orderBy: { nextRunAt: "asc" },
    take: limit,
  });
  const upcoming = await db.provider.findFirst({
    where: { paused: false, nextRunAt: { gt: now } },
    select: DUE_COLUMNS,
    orderBy: { nextRunAt: "asc" },
  });
  return { due, next: upcoming?.nextRunAt ?? undefined };
}

export function providersDueAfter(db: Db, time: Date): Promise<Omit<DueProvider, "plugin">[]> {
  return db.provider.findMany({
    where: { nextRunAt: { gt: time } },
    select: { id: true, schedule: true, timezone: true, nextRunAt: true },
  });
}

export function unpausedProviders(db: Db): Promise<DueProvider[]> {
  return db.provider.findMany({ where: { paused: false }, select: DUE_COLUMNS, orderBy: { id: "asc" } });
}

/**
 * Returns the icon URL that the provider's plugin has reported, and the result of the last fetch for that provider.
 * That fetch may have been of an older URL, or may have failed and left no image.
 */
export async function icon(db: Db, providerId: number): Promise<{ url?: string; stored?: Rows.Icon }> {
  const row = await db.provider.findUnique({ where: { id: providerId }, select: { iconUrl: true, icon: true } });
  return { url: row?.iconUrl ?? undefined, stored: row?.icon ?? undefined };
}

export function folders(db: Db, page: PageRequest): Promise<Page<Folder>> {
  return pageById(page, (query) => db.folder.findMany(query));
}
