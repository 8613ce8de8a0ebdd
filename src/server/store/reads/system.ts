import type { Json } from "@/core";
import type { Manifest } from "../../model/manifest";
import type { Status } from "../../model/views";
import { type Db, sql } from "../db";

export type Registration = {
  pluginId: string;
  registered: boolean;
  file: string | null;
  digest: string;
  manifest: Manifest;
};

export async function status(db: Db): Promise<Status> {
  // In one statement, so that a caller who sees no run open also sees all that they stored.
  const [counts] = await db.query<Record<"queued" | "running" | "items" | "providers" | "pending", number>>(sql`SELECT
    (SELECT count(*) FROM "Run" WHERE "status" = 'queued') AS "queued",
    (SELECT count(*) FROM "Run" WHERE "status" = 'running') AS "running",
    (SELECT CAST(coalesce(sum("items"), 0) AS BIGINT) FROM "Tally") AS "items",
    (SELECT count(*) FROM "Provider") AS "providers",
    (SELECT count(*) FROM "Delivery" WHERE NOT "setAside") AS "pending"`);
  const { queued, running, items, providers, pending } = counts as NonNullable<typeof counts>;
  return { runs: { queued, running }, items, providers, deliveries: { pending } };
}

export async function setting(db: Db, key: string): Promise<Json | undefined> {
  const row = await db.setting.findUnique({ where: { key } });
  return row ? JSON.parse(row.value) : undefined;
}

export async function registrations(db: Db): Promise<Registration[]> {
  const rows = await db.registration.findMany({ omit: { updatedAt: true }, orderBy: { pluginId: "asc" } });
  return rows.map((row) => ({ ...row, manifest: JSON.parse(row.manifest) }));
}
