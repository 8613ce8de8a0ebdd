import type { JsonObject, Run } from "@/core";
import { notFound } from "../../model/errors";
import type { Folder, Page } from "../../model/views";
import type { Db, Rows } from "../db";
import { type PageRequest, pageById } from "../paging";
import { runOf } from "./runs";

/** A provider as it is stored, with its secrets sealed. */
export type ProviderRecord = Omit<Rows.Provider, "config" | "state"> & { config: JsonObject; run: Run | null };

export type DueProvider = Pick<Rows.Provider, "id" | "plugin" | "schedule" | "timezone" | "nextRunAt">;

const DUE = { id: true, plugin: true, schedule: true, timezone: true, nextRunAt: true } as const;

async function recordsOf(db: Db, rows: Omit<Rows.Provider, "state">[]): Promise<ProviderRecord[]> {
  const found = await db.run.findMany({
    where: { id: { in: rows.flatMap((row) => row.runId ?? []) } },
    omit: { log: true },
  });
  const runs = new Map(found.map((run) => [run.providerId, run]));
  return rows.map((row) => {
    const run = runs.get(row.id);
    return { ...row, config: JSON.parse(row.config), run: run ? runOf(run, row) : null };
  });
}

async function findOne(db: Db, where: { id: number } | { receiveKey: string }): Promise<ProviderRecord | undefined> {
  const row = await db.provider.findUnique({ where, omit: { state: true } });
  return row ? (await recordsOf(db, [row]))[0] : undefined;
}

export async function provider(db: Db, id: number): Promise<ProviderRecord> {
  const record = await findOne(db, { id });
  if (!record) throw notFound("provider", id);
  return record;
}

export function providerReceivingAt(db: Db, receiveKey: string): Promise<ProviderRecord | undefined> {
  return findOne(db, { receiveKey });
}

export async function providers(db: Db, page: PageRequest): Promise<Page<ProviderRecord>> {
  const { results, next } = await pageById(page, (query) => db.provider.findMany({ ...query, omit: { state: true } }));
  return { results: await recordsOf(db, results), next };
}

/** Unpaused providers whose time has come, the longest overdue first, and when the next one after them is due. */
export async function dueProviders(
  db: Db,
  { now, limit }: { now: Date; limit: number },
): Promise<{ due: DueProvider[]; next?: Date }> {
  const orderBy = { nextRunAt: "asc" } as const;
  const due = await db.provider.findMany({
    where: { paused: false, nextRunAt: { lte: now } },
    select: DUE,
    orderBy,
    take: limit,
  });
  const next = await db.provider.findFirst({ where: { paused: false, nextRunAt: { gt: now } }, select: DUE, orderBy });
  return { due, next: next?.nextRunAt ?? undefined };
}

export function unpausedProviders(db: Db): Promise<DueProvider[]> {
  return db.provider.findMany({ where: { paused: false }, select: DUE, orderBy: { id: "asc" } });
}

export function folders(db: Db, page: PageRequest): Promise<Page<Folder>> {
  return pageById(page, (query) => db.folder.findMany(query));
}
