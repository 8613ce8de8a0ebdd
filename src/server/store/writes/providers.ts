// Creates and edits providers, and the folders that group them. Deleting a provider is in trash.ts.
import type { JsonObject } from "@/core";
import { AppError, invalid, notFound } from "../../model/errors";
import { applyConfigEdit, type Change } from "../../model/merge";
import type { Retention } from "../../model/preferences";
import type { Folder } from "../../model/views";
import { type Rows, toJson } from "../db";
import { type ProviderRecord, provider } from "../reads/providers";
import type { Transaction } from "../transaction";
import { newUrlKey } from "./credentials";
import { cancelRuns } from "./queue";

export type ProviderFields = { config: JsonObject; retention?: Retention | null } & Pick<
  Rows.Provider,
  "name" | "named" | "folderId" | "schedule" | "timezone" | "timeoutSeconds" | "paused" | "nextRunAt"
>;

type NewProvider = ProviderFields & { plugin: string; system?: boolean };
type ProviderEdit = Partial<Omit<ProviderFields, "config">> & { id: number; config?: Change<JsonObject> };

async function assertFolderExists({ db }: Transaction, folderId: number | null | undefined): Promise<void> {
  if (!folderId) return;
  const count = await db.folder.count({ where: { id: folderId } });
  if (!count) throw invalid({ folderId: `there is no folder ${folderId}` });
}

/** Notifies open screens and the scheduler of a new or edited provider, and returns the provider as it is now. */
async function publishProvider(tx: Transaction, id: number): Promise<ProviderRecord> {
  const record = await provider(tx.db, id);
  tx.changed("providers");
  if (record.nextRunAt && !record.paused) tx.publish({ type: "due", at: record.nextRunAt.getTime() });
  return record;
}

export async function createProvider(tx: Transaction, fields: NewProvider): Promise<ProviderRecord> {
  await assertFolderExists(tx, fields.folderId);
  const data = {
    ...fields,
    config: JSON.stringify(fields.config),
    retention: toJson(fields.retention),
    tally: { create: {} },
    receiveKey: newUrlKey(),
    createdAt: tx.now,
  };
  const { id } = await tx.db.provider.create({ data, select: { id: true } });
  return publishProvider(tx, id);
}

/** Returns the id of the oldest provider with this plugin and exactly these settings. Creates one if there is none. */
export async function findOrCreateProvider(tx: Transaction, fields: NewProvider): Promise<number> {
  const where = { plugin: fields.plugin, config: JSON.stringify(fields.config) };
  const existing = await tx.db.provider.findFirst({ where, select: { id: true }, orderBy: { id: "asc" } });
  const { id } = existing ?? (await createProvider(tx, fields));
  return id;
}

export async function updateProvider(tx: Transaction, { id, ...patch }: ProviderEdit): Promise<ProviderRecord> {
  await assertFolderExists(tx, patch.folderId);
  const stored = patch.config && (await tx.db.provider.findUnique({ where: { id }, select: { config: true } }));
  const data = {
    ...patch,
    config: patch.config && stored ? applyConfigEdit(stored.config, patch.config) : undefined,
    retention: patch.retention && JSON.stringify(patch.retention),
  };
  await tx.db.provider.updateMany({ where: { id }, data });
  if (patch.paused) {
    await cancelRuns(tx, { providerId: id, only: "waiting or listening", reason: "The provider was paused." });
  } else if (patch.config) {
    // Cancelling a listener restarts it, with the new settings.
    await cancelRuns(tx, { providerId: id, only: "listening", reason: "The settings changed." });
  }
  return publishProvider(tx, id);
}

/** Saves a provider's icon, unless the provider was deleted while the icon was being fetched. */
export async function saveIcon({ db, now }: Transaction, icon: Omit<Rows.Icon, "fetchedAt">): Promise<void> {
  const { providerId } = icon;
  if (!(await db.provider.count({ where: { id: providerId } }))) return;
  const data = { ...icon, fetchedAt: now };
  await db.icon.upsert({ where: { providerId }, create: data, update: data });
}

/** Throws if a folder has this name, unless it is the folder with `ownId`. */
async function assertFolderNameIsFree({ db }: Transaction, name: string, ownId?: number): Promise<void> {
  const other = await db.folder.findUnique({ where: { name } });
  if (other && other.id !== ownId) {
    throw new AppError("conflict", `There is already a folder named "${name}".`, { name: "is already taken" });
  }
}

export async function createFolder(tx: Transaction, { name }: { name: string }): Promise<Folder> {
  await assertFolderNameIsFree(tx, name);
  tx.changed("folders");
  return tx.db.folder.create({ data: { name } });
}

export async function renameFolder(tx: Transaction, { id, name }: Folder): Promise<Folder> {
  await assertFolderNameIsFree(tx, name, id);
  const { count } = await tx.db.folder.updateMany({ where: { id }, data: { name } });
  if (!count) throw notFound("folder", id);
  tx.changed("folders");
  return { id, name };
}

/** Deletes a folder and its mappings. Its providers are kept, and are then in no folder. */
export async function deleteFolder(tx: Transaction, id: number): Promise<void> {
  const { count } = await tx.db.folder.deleteMany({ where: { id } });
  if (!count) throw notFound("folder", id);
  tx.changed("folders", "providers", "mappings");
}
