// The operations of the trash. Each deleted item or provider has an entry, which can be restored or destroyed for good.
//
// A provider can have millions of items, so deleting, restoring or destroying it takes many small transactions. A
// `begin…` operation records in the entry's `state` which of these is under way. The caller then repeats `advanceTrash`
// or `destroyNext` until it is done. Any node can do those steps, so whatever a crash has interrupted is finished
// later.

import { headline } from "@/core";
import { AppError, notFound } from "../../model/errors";
import type { Restored, TrashEntry } from "../../model/views";
import { fromJson, type Rows, sql } from "../db";
import { toTrashEntry } from "../reads/trash";
import { addTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { updateProvider } from "./providers";
import { cancelRuns } from "./queue";
import { moveItemsToTrash, restoreNextItems, trashNextItems } from "./trash-items";
import { recreateProvider, removeProvider } from "./trash-providers";

const MAX_NAME_LENGTH = 200;
const ITEMS_DESTROYED_PER_STEP = 1000;
/** A subquery for the ids of the providers that are being destroyed. */
const DESTROYED_PROVIDERS = sql`SELECT "providerId" FROM "Trash"
  WHERE "state" = 'destroying' AND "kind" = 'provider'`;

/** Returns an entry. Throws if it does not exist, or is still being deleted, restored or destroyed. */
async function requireKeptEntry({ db }: Transaction, id: number): Promise<Rows.Trash> {
  const entry = await db.trash.findFirst({ where: { id, state: "kept" } });
  if (!entry) throw notFound("entry in the trash", id);
  return entry;
}

/** Moves one item to the trash. Its tombstone keeps the source from bringing it back. */
export async function trashItem(tx: Transaction, id: number): Promise<TrashEntry> {
  const row = await tx.db.item.findUnique({ where: { id } });
  if (!row) throw notFound("item", id);
  const { providerId, title, excerpt, series, url } = row;
  const texts = { title: title ?? "", excerpt: excerpt ?? "", series: series ?? "", url: url ?? "" };
  const item = { ...texts, data: fromJson(row.data) };
  const name = headline(item);
  const entry = await tx.db.trash.create({
    data: {
      kind: "item",
      providerId,
      name: name.slice(0, MAX_NAME_LENGTH).toWellFormed(),
      state: "kept",
      deletedAt: tx.now,
    },
  });
  await addTombstones(tx, { providerId, byOwner: true }, [row]);
  await moveItemsToTrash(tx, entry, [id]);
  tx.changed("trash");
  return toTrashEntry({ ...entry, items: 1 });
}

/** Pauses a provider, cancels its runs and begins to delete it. Returns the id of its entry, for `advanceTrash`. */
export async function beginTrashingProvider(tx: Transaction, id: number): Promise<number> {
  const provider = await tx.db.provider.findUnique({
    where: { id },
    select: { name: true, paused: true, system: true },
  });
  if (!provider) throw notFound("provider", id);
  if (provider.system) {
    throw new AppError("conflict", "The system provider holds the engine's notices, and cannot be deleted.");
  }
  await cancelRuns(tx, { providerId: id, reason: "The provider was deleted." });
  await updateProvider(tx, { id, paused: true });

  const where = { kind: "provider", providerId: id };
  const data = { name: provider.name, state: "deleting", deletedAt: tx.now };
  // The provider already has an entry if an earlier deletion or restore has not finished.
  const unfinished = await tx.db.trash.findFirst({ where, select: { id: true } });
  const entry = unfinished
    ? await tx.db.trash.update({ where: unfinished, data })
    : await tx.db.trash.create({ data: { ...where, ...data, wasPaused: provider.paused } });
  return entry.id;
}

/** Restores an entry that holds a single item, and deletes the entry. Returns a warning if the item's key changed. */
async function restoreItem(tx: Transaction, entry: Rows.Trash): Promise<string[]> {
  const providerEntry = await tx.db.trash.findFirst({
    where: { kind: "provider", providerId: entry.providerId, state: { not: "restoring" } },
    select: { name: true },
  });
  if (providerEntry) {
    const message = `This item's provider, ${providerEntry.name}, is in the trash too. Restore that first.`;
    throw new AppError("conflict", message);
  }
  const restored = await restoreNextItems(tx, entry);
  const newKeys = restored?.newKeys ?? [];
  await tx.db.trash.deleteMany({ where: { id: entry.id } });
  return newKeys.map((key) => `A newer item has taken this item's key, so it came back with the key "${key}".`);
}

/** Restores an item completely, or restores a provider without its items, which `advanceTrash` then restores. */
export async function beginRestoring(tx: Transaction, id: number): Promise<Restored> {
  const entry = await requireKeptEntry(tx, id);
  const warnings = entry.provider
    ? await recreateProvider(tx, entry.provider, entry.deletedAt)
    : await restoreItem(tx, entry);
  await tx.db.trash.updateMany({ where: { id }, data: { state: "restoring", provider: null } });
  tx.changed("trash");
  return { ...toTrashEntry(entry), ...(warnings.length > 0 && { warnings }) };
}

async function advanceDeleting(tx: Transaction, entry: Rows.Trash): Promise<void> {
  const { providerId } = entry;
  // Cancelling takes a step of its own. A node learns of a cancellation from the run's status event, and that event is
  // published only if the run's row still exists at the commit.
  const unfinishedRuns = await tx.db.run.count({ where: { providerId, status: { in: ["queued", "running"] } } });
  if (unfinishedRuns) return cancelRuns(tx, { providerId, reason: "The provider was deleted." });

  const hasMoreItems = await trashNextItems(tx, entry);
  if (hasMoreItems) return;
  // The provider is removed in the same step as its last items. Otherwise a steady stream of posts could keep it from
  // ever being empty.
  const provider = await removeProvider(tx, providerId);
  await tx.db.trash.updateMany({ where: { id: entry.id }, data: { state: "kept", provider } });
  tx.changed("trash");
}

async function advanceRestoring(tx: Transaction, entry: Rows.Trash): Promise<void> {
  const restored = await restoreNextItems(tx, entry);
  if (restored) return;
  await updateProvider(tx, { id: entry.providerId, paused: entry.wasPaused });
  await tx.db.trash.deleteMany({ where: { id: entry.id } });
}

/**
 * Does the next step of deleting or restoring a provider. If no step is left, the result has `done: true` and the
 * entry, if that still exists.
 */
export async function advanceTrash(tx: Transaction, id: number): Promise<{ done: boolean; entry?: TrashEntry }> {
  const entry = await tx.db.trash.findUnique({ where: { id } });
  if (entry?.state === "deleting") await advanceDeleting(tx, entry);
  else if (entry?.state === "restoring") await advanceRestoring(tx, entry);
  else return { done: true, entry: entry ? toTrashEntry(entry) : undefined };
  return { done: false };
}

/**
 * Marks entries for `destroyNext` to delete for good: the entry with `id`, the entries deleted `before` a time, or all
 * entries if neither is given. They disappear from the trash's list at once.
 */
export async function beginDestroying(tx: Transaction, { id, before }: { id?: number; before?: Date }): Promise<void> {
  if (id) await requireKeptEntry(tx, id);
  const marked = await tx.db.trash.updateMany({
    where: { id, state: "kept", deletedAt: { lt: before } },
    data: { state: "destroying" },
  });
  if (!marked.count) return;
  // Items that were deleted one by one have entries of their own. Those are destroyed with their provider, since they
  // could never be restored without it.
  await tx.db.execute(sql`UPDATE "Trash" SET "state" = 'destroying' WHERE "providerId" IN (${DESTROYED_PROVIDERS})`);
  tx.changed("trash");
}

/** Does the next step of destroying the marked entries. Returns false if there was nothing left to destroy. */
export async function destroyNext({ db }: Transaction): Promise<boolean> {
  const destroyedItems = await db.execute(sql`DELETE FROM "TrashedItem" WHERE "itemId" IN (
    SELECT i."itemId" FROM "Trash" t JOIN "TrashedItem" i ON i."trashId" = t."id"
    WHERE t."state" = 'destroying' LIMIT ${ITEMS_DESTROYED_PER_STEP})`);
  if (destroyedItems) return true;
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" IN (${DESTROYED_PROVIDERS})`);
  const { count } = await db.trash.deleteMany({ where: { state: "destroying" } });
  return count > 0;
}
