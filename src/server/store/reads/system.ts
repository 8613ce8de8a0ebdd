import type { Json } from "@/core";
import type { Manifest } from "../../model/manifest";
import type { Status } from "../../model/views";
import type { Db } from "../db";

export type Registration = {
  pluginId: string;
  registered: boolean;
  file: string | null;
  digest: string;
  manifest: Manifest;
};

export async function status(db: Db): Promise<Status> {
  // Runs are counted first, and in one statement: a caller who sees none open then sees all that they stored.
  const open = await db.run.groupBy({ by: ["status"], where: { status: { in: ["queued", "running"] } }, _count: true });
  const count = (wanted: string): number => open.find((group) => group.status === wanted)?._count ?? 0;
  return {
    runs: { queued: count("queued"), running: count("running") },
    items: (await db.tally.aggregate({ _sum: { items: true } }))._sum.items ?? 0,
    providers: await db.provider.count(),
    deliveries: { pending: await db.delivery.count({ where: { setAside: false } }) },
  };
}

export async function setting(db: Db, key: string): Promise<Json | undefined> {
  const row = await db.setting.findUnique({ where: { key } });
  return row ? JSON.parse(row.value) : undefined;
}

export async function registrations(db: Db): Promise<Registration[]> {
  const rows = await db.registration.findMany({ omit: { updatedAt: true }, orderBy: { pluginId: "asc" } });
  return rows.map((row) => ({ ...row, manifest: JSON.parse(row.manifest) }));
}
