// The trash. A provider can have millions of items, so deleting, restoring and destroying one each take many small
// transactions. The first records the move in the entry's `state`, and any node can finish it, also after a crash.
import { headline } from "@/core";
import { AppError, notFound } from "../../model/errors";
import type { Restored, TrashEntry } from "../../model/views";
import { type Rows, sql } from "../db";
import { trashEntryOf } from "../reads/trash";
import { addTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { moveItemsToTrash, restoreNextItems, trashNextItems } from "../trash/items";
import { recreateProvider, removeProvider } from "../trash/providers";
import { updateProvider } from "./providers";
import { cancelRuns } from "./queue";

const NAME_LENGTH = 200;
const DESTROY_STEP = 1000;
const DESTROYED_PROVIDERS = sql`SELECT "providerId" FROM "Trash" WHERE "state" = 'destroying' AND "kind" = 'provider'`;

async function keptEntry({ db }: Transaction, id: number): Promise<Rows.Trash> {
  const entry = await db.trash.findFirst({ where: { id, state: "kept" } });
  if (!entry) throw notFound("entry in the trash", id);
  return entry;
}

export async function trashItem(tx: Transaction, id: number): Promise<TrashEntry> {
  const row = await tx.db.item.findUnique({ where: { id } });
  if (!row) throw notFound("item", id);
  const { providerId, title, excerpt, series, url } = row;
  const name = headline({ title: title ?? "", excerpt: excerpt ?? "", series: series ?? "", url: url ?? "" });
  const entry = await tx.db.trash.create({
    data: {
      kind: "item",
      providerId,
      name: name.slice(0, NAME_LENGTH).toWellFormed(),
      state: "kept",
      deletedAt: tx.now,
    },
  });
  await addTombstones(tx, { providerId, byOwner: true }, [row]);
  await moveItemsToTrash(tx, entry, [id]);
  tx.changed("trash");
  return trashEntryOf({ ...entry, items: 1 });
}

/** Stops a provider and begins to move it to the trash. Returns the id of its entry, for `advanceTrash`. */
export async function beginTrashingProvider(tx: Transaction, id: number): Promise<number> {
  const provider = await tx.db.provider.findUnique({
    where: { id },
    select: { name: true, paused: true, system: true },
  });
  if (!provider) throw notFound("provider", id);
  if (provider.system)
    throw new AppError("conflict", "The system provider holds the engine's notices, and cannot be deleted.");
  await cancelRuns(tx, { providerId: id, reason: "The provider was deleted." });
  await updateProvider(tx, { id, paused: true });

  const where = { kind: "provider", providerId: id };
  const data = { name: provider.name, state: "deleting", deletedAt: tx.now };
  // It has an entry already if it is still on its way to or from the trash.
  const unfinished = await tx.db.trash.findFirst({ where, select: { id: true } });
  const entry = unfinished
    ? await tx.db.trash.update({ where: unfinished, data })
    : await tx.db.trash.create({ data: { ...where, ...data, wasPaused: provider.paused } });
  return entry.id;
}

async function restoreItem(tx: Transaction, entry: Rows.Trash): Promise<string[]> {
  const provider = await tx.db.trash.findFirst({
    where: { kind: "provider", providerId: entry.providerId, state: { not: "restoring" } },
    select: { name: true },
  });
  if (provider)
    throw new AppError("conflict", `This item's provider, ${provider.name}, is in the trash too. Restore that first.`);
  const { newKeys = [] } = (await restoreNextItems(tx, entry)) ?? {};
  await tx.db.trash.deleteMany({ where: { id: entry.id } });
  return newKeys.map((key) => `A newer item has taken this item's key, so it came back with the key "${key}".`);
}

/** An item is back at once. A provider is back without its items, which `advanceTrash` then brings. */
export async function beginRestoring(tx: Transaction, id: number): Promise<Restored> {
  const entry = await keptEntry(tx, id);
  const warnings = entry.provider
    ? await recreateProvider(tx, entry.provider, entry.deletedAt)
    : await restoreItem(tx, entry);
  await tx.db.trash.updateMany({ where: { id }, data: { state: "restoring", provider: null } });
  tx.changed("trash");
  return { ...trashEntryOf(entry), ...(warnings.length > 0 && { warnings }) };
}

async function advanceDeleting(tx: Transaction, entry: Rows.Trash): Promise<void> {
  const { providerId } = entry;
  // A run's node must hear of the cancellation while the run's row still exists, so that takes a step of its own.
  if (await tx.db.run.count({ where: { providerId, status: { in: ["queued", "running"] } } }))
    return cancelRuns(tx, { providerId, reason: "The provider was deleted." });
  if (await trashNextItems(tx, entry)) return;
  // The provider goes in the same step as its last items, or steady posts to it would keep it from ever being empty.
  const provider = await removeProvider(tx, providerId);
  await tx.db.trash.updateMany({ where: { id: entry.id }, data: { state: "kept", provider } });
  tx.changed("trash");
}

async function advanceRestoring(tx: Transaction, entry: Rows.Trash): Promise<void> {
  if (await restoreNextItems(tx, entry)) return;
  await updateProvider(tx, { id: entry.providerId, paused: entry.wasPaused });
  await tx.db.trash.deleteMany({ where: { id: entry.id } });
}

/** Takes one step of a provider's move to or from the trash. Returns the entry as it is once no step is left. */
export async function advanceTrash(tx: Transaction, id: number): Promise<{ done: boolean; entry?: TrashEntry }> {
  const entry = await tx.db.trash.findUnique({ where: { id } });
  if (entry?.state === "deleting") await advanceDeleting(tx, entry);
  else if (entry?.state === "restoring") await advanceRestoring(tx, entry);
  else return { done: true, entry: entry ? trashEntryOf(entry) : undefined };
  return { done: false };
}

/** Marks one entry, those deleted before a time, or all of them, for `destroyNext`. They leave the list at once. */
export async function beginDestroying(tx: Transaction, { id, before }: { id?: number; before?: Date }): Promise<void> {
  if (id) await keptEntry(tx, id);
  const marked = await tx.db.trash.updateMany({
    where: { id, state: "kept", deletedAt: { lt: before } },
    data: { state: "destroying" },
  });
  if (!marked.count) return;
  // Items that were deleted one by one could never be restored without their provider.
  await tx.db.execute(sql`UPDATE "Trash" SET "state" = 'destroying' WHERE "providerId" IN (${DESTROYED_PROVIDERS})`);
  tx.changed("trash");
}

/** Destroys some of what is marked. Returns false if nothing was. */
export async function destroyNext({ db }: Transaction): Promise<boolean> {
  const items = await db.execute(sql`DELETE FROM "TrashedItem" WHERE "itemId" IN (
    SELECT i."itemId" FROM "Trash" t JOIN "TrashedItem" i ON i."trashId" = t."id"
    WHERE t."state" = 'destroying' LIMIT ${DESTROY_STEP})`);
  if (items) return true;
  await db.execute(sql`DELETE FROM "Tombstone" WHERE "providerId" IN (${DESTROYED_PROVIDERS})`);
  return (await db.trash.deleteMany({ where: { state: "destroying" } })).count > 0;
}
