// Reads that concern the whole app: its settings, its plugin registrations, and figures for monitoring.
import type { Json } from "@/core";
import type { Manifest } from "../../model/manifest";
import type { SqlDialect, Status } from "../../model/views";
import { type Db, sql } from "../db";

export type Registration = {
  pluginId: string;
  registered: boolean;
  file: string | null;
  digest: string;
  manifest: Manifest;
};

export type Gauges = Status & {
  failingProviders: number;
  /** The number of dead letters. */
  setAside: number;
  /** When the oldest delivery in any backlog was enqueued. */
  oldestPending: Date | null;
};

const BYTES_IN_USE = {
  SQLite: sql`SELECT (page_count - freelist_count) * page_size AS "bytes"
    FROM pragma_page_count(), pragma_freelist_count(), pragma_page_size()`,
  PostgreSQL: sql`SELECT CAST(sum(pg_total_relation_size(oid)) AS BIGINT) AS "bytes"
    FROM pg_class WHERE relkind = 'r' AND relnamespace = to_regnamespace(quote_ident(current_schema()))`,
};

export async function setting(db: Db, key: string): Promise<Json | undefined> {
  const row = await db.setting.findUnique({ where: { key } });
  return row ? JSON.parse(row.value) : undefined;
}

export async function registrations(db: Db): Promise<Registration[]> {
  const rows = await db.registration.findMany({ omit: { updatedAt: true }, orderBy: { pluginId: "asc" } });
  return rows.map((row) => ({ ...row, manifest: JSON.parse(row.manifest) }));
}

export async function status(db: Db): Promise<Status> {
  // One statement reads all the counts. So if it shows no unfinished runs, it also counts every item that they stored.
  const [counts] = await db.query<Record<"queued" | "running" | "items" | "providers" | "pending", number>>(sql`SELECT
    (SELECT count(*) FROM "Run" WHERE "status" = 'queued') AS "queued",
    (SELECT count(*) FROM "Run" WHERE "status" = 'running') AS "running",
    (SELECT CAST(coalesce(sum("items"), 0) AS BIGINT) FROM "Tally") AS "items",
    (SELECT count(*) FROM "Provider") AS "providers",
    (SELECT count(*) FROM "Delivery" WHERE NOT "setAside") AS "pending"`);
  const { queued, running, items, providers, pending } = counts as NonNullable<typeof counts>;
  return { runs: { queued, running }, items, providers, deliveries: { pending } };
}

/** Returns the status, plus the other figures that a monitoring system would alert on. */
export async function gauges(db: Db): Promise<Gauges> {
  const backlog = await db.delivery.aggregate({ where: { setAside: false }, _min: { createdAt: true } });
  return {
    ...(await status(db)),
    failingProviders: await db.provider.count({ where: { paused: false, failures: { gt: 0 } } }),
    setAside: await db.delivery.count({ where: { setAside: true } }),
    oldestPending: backlog._min.createdAt,
  };
}

/** Returns the size of the tables and their indexes, which is about the size of a copy of the database. */
export async function databaseBytes(db: Db, dialect: SqlDialect): Promise<number> {
  const [row] = await db.query<{ bytes: number }>(BYTES_IN_USE[dialect]);
  return row?.bytes ?? 0;
}

/**
 * Returns when the latest run was queued, and the latest time for which a display's retry is planned. At start-up, the
 * engine compares these with the clock to notice whether it was set back while the app was stopped.
 */
export async function latestTimes(db: Db): Promise<{ lastQueuedAt: Date | null; lastRetryAt: Date | null }> {
  const run = await db.run.findFirst({ select: { queuedAt: true }, orderBy: { id: "desc" } });
  const displays = await db.display.aggregate({ _max: { nextAttemptAt: true } });
  return { lastQueuedAt: run?.queuedAt ?? null, lastRetryAt: displays._max.nextAttemptAt };
}
