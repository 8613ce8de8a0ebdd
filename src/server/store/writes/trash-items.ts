// Moves items from the Item table to the trash, and back. trash.ts has the operations that use these steps.
import { coveringMappings, displayIdsOf, matchingMappings } from "../covering-mappings";
import { fromJson, join, type Rows, sql } from "../db";
import { enqueueDeliveries, type PendingItem } from "../ingest";
import { countItemsWithinPage, countWithinPage, storedWords } from "../reads/items";
import { clearRepeatedStories } from "../save-items";
import { removeTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { deleteItems } from "./retention";

/** The most items that one step moves, so that other writes do not have to wait long. */
const ITEMS_PER_STEP = 500;

/** The row of the Trash table that the items belong to. */
type Entry = Pick<Rows.Trash, "id" | "providerId">;

/** The JSON in the column `TrashedItem.item`. */
type TrashedItem = Rows.Item & {
  body: Rows.ItemBody | null;
  /** The ids of the displays that the item had not been delivered to yet. */
  pendingFor?: number[];
};

/**
 * Removes items from all backlogs and dead letters. Returns, by item id, the displays that each item was pending for.
 *
 * A batch that `splitBatch` has split keeps its item ids, because the items being sent are its first `take` ids, and
 * removing one would change which those are. The delivery worker skips items that no longer exist.
 */
async function withdrawDeliveries(tx: Transaction, itemIds: number[]): Promise<Map<number, number[]>> {
  const pendingFor = new Map(itemIds.map((id): [number, number[]] => [id, []]));
  const deliveries = await tx.db.delivery.findMany({
    select: { id: true, displayId: true, itemIds: true, take: true },
  });
  for (const delivery of deliveries) {
    const batch: number[] = JSON.parse(delivery.itemIds);
    const remaining = batch.filter((itemId) => !pendingFor.has(itemId));
    if (remaining.length === batch.length) continue;
    for (const itemId of batch) pendingFor.get(itemId)?.push(delivery.displayId);

    const isSplit = delivery.take !== null;
    if (isSplit) continue;
    const where = { id: delivery.id };
    if (remaining.length) {
      await tx.db.delivery.updateMany({ where, data: { itemIds: JSON.stringify(remaining), size: remaining.length } });
    } else {
      await tx.db.delivery.deleteMany({ where });
    }
    tx.changed("displays");
  }
  return pendingFor;
}

export async function moveItemsToTrash(tx: Transaction, entry: Entry, ids: number[]): Promise<void> {
  const rows = await tx.db.item.findMany({ where: { id: { in: ids } }, include: { body: true } });
  const pendingFor = await withdrawDeliveries(tx, ids);
  const trashedRows = rows.map((row) => {
    const item: TrashedItem = { ...row, pendingFor: [...new Set(pendingFor.get(row.id))] };
    return { itemId: row.id, trashId: entry.id, item: JSON.stringify(item) };
  });
  await tx.db.insert("TrashedItem", trashedRows, "itemId");
  await deleteItems(tx, entry.providerId, rows);
  await tx.db.trash.updateMany({ where: { id: entry.id }, data: { items: { increment: rows.length } } });
}

/** Moves the next batch of a provider's items to the trash. Returns true if the provider may have more items. */
export async function trashNextItems(tx: Transaction, entry: Entry): Promise<boolean> {
  const rows = await tx.db.item.findMany({
    where: { providerId: entry.providerId },
    select: { id: true },
    take: ITEMS_PER_STEP,
  });
  if (!rows.length) return false;
  const ids = rows.map(({ id }) => id);
  const count = await countItemsWithinPage(tx.db, { ids, bodies: true });
  await moveItemsToTrash(tx, entry, ids.slice(0, count));
  return ids.length === ITEMS_PER_STEP || count < ids.length;
}

/** Parses a trashed item, and turns its times back into dates. Those are `date` and the columns that end in "At". */
function parseTrashedItem(json: string): TrashedItem {
  return JSON.parse(json, (column, value) => (value && /^date$|At$/.test(column) ? new Date(value) : value));
}

/** Removes the next batch of an entry's items from the trash, and returns them. */
async function takeFromTrash({ db }: Transaction, entry: Entry): Promise<TrashedItem[]> {
  const sizes = await db.query<{ itemId: number; bytes: number }>(sql`
    SELECT "itemId", octet_length("item") AS "bytes" FROM "TrashedItem"
    WHERE "trashId" = ${entry.id} ORDER BY "itemId" LIMIT ${ITEMS_PER_STEP}`);
  const count = countWithinPage(sizes.map(({ bytes }) => bytes));
  const where = { itemId: { in: sizes.slice(0, count).map(({ itemId }) => itemId) } };
  const rows = await db.trashedItem.findMany({ where, orderBy: { itemId: "asc" } });
  await db.trashedItem.deleteMany({ where });
  await db.trash.updateMany({ where: { id: entry.id }, data: { items: { decrement: rows.length } } });
  return rows.map(({ item }) => parseTrashedItem(item));
}

/**
 * Returns all the items, each with a key that is not in use. A newer item may have taken an item's key while it was in
 * the trash. Both items are then kept, and the restored one gets the key `KEY#ID`.
 */
async function withFreeKeys({ db }: Transaction, providerId: number, items: TrashedItem[]): Promise<TrashedItem[]> {
  const keys = items.map(({ key }) => key);
  const rows = await db.query<{ key: string }>(
    sql`SELECT "key" FROM "Item" WHERE "providerId" = ${providerId} AND "key" IN (${join(keys)})`,
  );
  const usedKeys = new Set(rows.map(({ key }) => key));
  return items.map((item) => {
    if (usedKeys.has(item.key)) return { ...item, key: `${item.key}#${item.id}`, generatedKey: true };
    usedKeys.add(item.key);
    return item;
  });
}

/** Enqueues the deliveries that were withdrawn when the items were deleted, for the displays that still take items. */
async function resumeDeliveries(tx: Transaction, items: TrashedItem[]): Promise<void> {
  const withdrawn = items.flatMap(({ pendingFor = [], ...item }) =>
    pendingFor.map((displayId): PendingItem => ({ displayId, itemId: item.id, bytes: JSON.stringify(item).length })),
  );
  if (!withdrawn.length) return;
  const displays = await tx.db.display.findMany({
    where: { delivers: true },
    select: { id: true, deliveries: { where: { take: { not: null } }, select: { itemIds: true } } },
  });
  // A split batch may still list a restored item, and will then send it. Enqueuing that item would send it twice.
  const splitItemsByDisplay = new Map(
    displays.map(({ id, deliveries }) => [id, deliveries.flatMap(({ itemIds }): number[] => JSON.parse(itemIds))]),
  );
  const pending = withdrawn.filter(({ displayId, itemId }) => {
    const splitItems = splitItemsByDisplay.get(displayId);
    return splitItems !== undefined && !splitItems.includes(itemId);
  });
  await enqueueDeliveries(tx, pending);
}

/**
 * Restores the next batch of an entry's items, with their old ids. Panels show them again, but they are delivered only
 * to the displays that had not received them yet. Returns the new keys of any items whose keys had to change, or
 * undefined if the entry has no items left.
 */
export async function restoreNextItems(tx: Transaction, entry: Entry): Promise<{ newKeys: string[] } | undefined> {
  const { db } = tx;
  const { providerId } = entry;
  const trashed = await takeFromTrash(tx, entry);
  if (!trashed.length) return undefined;

  const rekeyed = await withFreeKeys(tx, providerId, trashed);
  const items = await clearRepeatedStories(db, providerId, rekeyed);
  const rows = items.map(({ body: _body, pendingFor: _pendingFor, ...row }) => row);
  const bodies = items.flatMap(({ body }) => body ?? []);
  const keys = items.map(({ key }) => key);
  await db.insert("Item", rows, "id");
  await db.insert("ItemBody", bodies, "itemId");
  await removeTombstones(db, providerId, keys);
  await resumeDeliveries(tx, items);

  const provider = await db.provider.findUniqueOrThrow({ where: { id: providerId }, select: { id: true, name: true } });
  const mappings = await coveringMappings(db, providerId);
  for (const item of items) {
    const words = storedWords(item);
    const matched = matchingMappings(mappings, { ...item, words, provider, data: fromJson(item.data) });
    tx.index(item.id, words);
    tx.adjustCounts(providerId, { items: 1, unread: item.read ? 0 : 1 });
    tx.logEvent("item", item.id, displayIdsOf(matched));
  }
  return { newKeys: keys.filter((key, index) => key !== trashed[index]?.key) };
}
