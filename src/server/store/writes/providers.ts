import type { JsonObject } from "@/core";
import { invalid } from "../../model/errors";
import { applyConfigEdit, type Change } from "../../model/merge";
import type { Retention } from "../../model/retention";
import { type Rows, toJson } from "../db";
import { type ProviderRecord, provider } from "../reads/providers";
import { newUrlKey } from "../secret-address";
import type { Transaction } from "../transaction";
import { cancelRuns } from "./queue";

export type ProviderFields = { config: JsonObject; retention?: Retention | null } & Pick<
  Rows.Provider,
  "name" | "named" | "folderId" | "schedule" | "timezone" | "timeoutSeconds" | "paused" | "nextRunAt"
>;

type NewProvider = ProviderFields & { plugin: string; system?: boolean };

async function checkFolder({ db }: Transaction, folderId: number | null | undefined): Promise<void> {
  if (folderId && !(await db.folder.count({ where: { id: folderId } })))
    throw invalid({ folderId: `there is no folder ${folderId}` });
}

function announce(tx: Transaction, record: ProviderRecord): ProviderRecord {
  tx.changed("providers");
  if (record.nextRunAt && !record.paused) tx.publish({ type: "due", at: record.nextRunAt.getTime() });
  return record;
}

export async function createProvider(tx: Transaction, fields: NewProvider): Promise<ProviderRecord> {
  await checkFolder(tx, fields.folderId);
  const data = {
    ...fields,
    config: JSON.stringify(fields.config),
    retention: toJson(fields.retention),
    tally: { create: {} },
    receiveKey: newUrlKey(),
    createdAt: tx.now,
  };
  const { id } = await tx.db.provider.create({ data, select: { id: true } });
  return announce(tx, await provider(tx.db, id));
}

/** Gives the id of the first provider with this plugin and these very settings, making one if there is none. */
export async function findOrCreateProvider(tx: Transaction, fields: NewProvider): Promise<number> {
  const where = { plugin: fields.plugin, config: JSON.stringify(fields.config) };
  const found = await tx.db.provider.findFirst({ where, select: { id: true }, orderBy: { id: "asc" } });
  return (found ?? (await createProvider(tx, fields))).id;
}

export async function updateProvider(
  tx: Transaction,
  { id, ...patch }: Partial<Omit<ProviderFields, "config">> & { id: number; config?: Change<JsonObject> },
): Promise<ProviderRecord> {
  await checkFolder(tx, patch.folderId);
  const stored = patch.config && (await tx.db.provider.findUnique({ where: { id }, select: { config: true } }));
  const data = {
    ...patch,
    config: patch.config && stored ? applyConfigEdit(stored.config, patch.config) : undefined,
    retention: patch.retention && JSON.stringify(patch.retention),
  };
  await tx.db.provider.updateMany({ where: { id }, data });
  if (patch.paused)
    await cancelRuns(tx, { providerId: id, only: "waiting or listening", reason: "The provider was paused." });
  else if (patch.config) await cancelRuns(tx, { providerId: id, only: "listening", reason: "The settings changed." });
  return announce(tx, await provider(tx.db, id));
}

export async function saveIcon({ db, now }: Transaction, icon: Omit<Rows.Icon, "fetchedAt">): Promise<void> {
  const [where, data] = [{ providerId: icon.providerId }, { ...icon, fetchedAt: now }];
  if (await db.provider.count({ where: { id: icon.providerId } }))
    await db.icon.upsert({ where, create: data, update: data });
}
