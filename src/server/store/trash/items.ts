// Moves items between the tables that everything reads and the trash.

import { coveringMappings, displayIdsOf, matchingMappings } from "../covering-mappings";
import { fromJson, join, type Rows, sql } from "../db";
import { enqueueDeliveries, type PendingItem } from "../ingest/enqueue";
import { claimStories } from "../ingest/stories";
import { countFitting, countWithinPage } from "../reads/page-size";
import { storedWords } from "../stored-words";
import { removeTombstones } from "../tombstones";
import type { Transaction } from "../transaction";
import { removeItems } from "../writes/removal";

/** How many items one transaction moves at most, so that other writes keep flowing. */
const STEP = 500;

type Entry = Pick<Rows.Trash, "id" | "providerId">;
/** What `TrashedItem.item` holds. */
type Trashed = Rows.Item & { body: Rows.ItemBody | null; pendingFor?: number[] };

/**
 * Takes items out of the deliveries that wait or were set aside, and returns the displays that each was meant for.
 * A batch that is being sent in parts keeps them, since a part is counted by position. Missing items are skipped there.
 */
async function withdrawDeliveries(tx: Transaction, itemIds: number[]): Promise<Map<number, number[]>> {
  const pendingFor = new Map(itemIds.map((id): [number, number[]] => [id, []]));
  const select = { id: true, displayId: true, itemIds: true, take: true };
  for (const { id, displayId, itemIds: json, take } of await tx.db.delivery.findMany({ select })) {
    const batch: number[] = JSON.parse(json);
    const rest = batch.filter((itemId) => !pendingFor.has(itemId));
    if (rest.length === batch.length) continue;
    for (const itemId of batch) pendingFor.get(itemId)?.push(displayId);
    if (take !== null) continue;
    const data = { itemIds: JSON.stringify(rest), size: rest.length };
    await (rest.length
      ? tx.db.delivery.updateMany({ where: { id }, data })
      : tx.db.delivery.deleteMany({ where: { id } }));
    tx.changed("displays");
  }
  return pendingFor;
}

export async function moveItemsToTrash(tx: Transaction, entry: Entry, ids: number[]): Promise<void> {
  const rows = await tx.db.item.findMany({ where: { id: { in: ids } }, include: { body: true } });
  const pendingFor = await withdrawDeliveries(tx, ids);
  const trashed = rows.map((row) => ({
    itemId: row.id,
    trashId: entry.id,
    item: JSON.stringify({ ...row, pendingFor: [...new Set(pendingFor.get(row.id))] } satisfies Trashed),
  }));
  await tx.db.insert("TrashedItem", trashed, "itemId");
  await removeItems(tx, entry.providerId, rows);
  await tx.db.trash.updateMany({ where: { id: entry.id }, data: { items: { increment: rows.length } } });
}

/** Moves the next of a provider's items to the trash. Returns false if it now has none left. */
export async function trashNextItems(tx: Transaction, entry: Entry): Promise<boolean> {
  const rows = await tx.db.item.findMany({ where: { providerId: entry.providerId }, select: { id: true }, take: STEP });
  if (!rows.length) return false;
  const ids = rows.map(({ id }) => id);
  const fitting = await countFitting(tx.db, { ids, bodies: true });
  await moveItemsToTrash(tx, entry, ids.slice(0, fitting));
  return ids.length === STEP || fitting < ids.length;
}

/** JSON has no dates. An item's are `date` and the columns that end in "At". */
function parseTrashed(json: string): Trashed {
  return JSON.parse(json, (column, value) => (value && /^date$|At$/.test(column) ? new Date(value) : value));
}

async function takeFromTrash({ db }: Transaction, entry: Entry): Promise<Trashed[]> {
  const sizes = await db.query<{ itemId: number; bytes: number }>(sql`
    SELECT "itemId", octet_length("item") AS "bytes" FROM "TrashedItem"
    WHERE "trashId" = ${entry.id} ORDER BY "itemId" LIMIT ${STEP}`);
  const fitting = sizes.slice(0, countWithinPage(sizes.map(({ bytes }) => bytes)));
  const where = { itemId: { in: fitting.map(({ itemId }) => itemId) } };
  const rows = await db.trashedItem.findMany({ where, orderBy: { itemId: "asc" } });
  await db.trashedItem.deleteMany({ where });
  await db.trash.updateMany({ where: { id: entry.id }, data: { items: { decrement: rows.length } } });
  return rows.map(({ item }) => parseTrashed(item));
}

/** A newer item may have taken a key in the meantime. Both are kept, and the restored one gets `KEY#ID`. */
async function withFreeKeys({ db }: Transaction, providerId: number, items: Trashed[]): Promise<Trashed[]> {
  const rows = await db.query<{ key: string }>(
    sql`SELECT "key" FROM "Item" WHERE "providerId" = ${providerId} AND "key" IN (${join(items.map(({ key }) => key))})`,
  );
  const taken = new Set(rows.map(({ key }) => key));
  return items.map((item) => {
    if (taken.has(item.key)) return { ...item, key: `${item.key}#${item.id}`, generatedKey: true };
    taken.add(item.key);
    return item;
  });
}

async function resumeDeliveries(tx: Transaction, items: Trashed[]): Promise<void> {
  const owed = items.flatMap(({ pendingFor = [], ...item }) =>
    pendingFor.map((displayId): PendingItem => ({ displayId, itemId: item.id, bytes: JSON.stringify(item).length })),
  );
  if (!owed.length) return;
  const displays = await tx.db.display.findMany({
    where: { delivers: true },
    select: { id: true, deliveries: { where: { take: { not: null } }, select: { itemIds: true } } },
  });
  // A batch that is being sent in parts may still hold the item, and then sends it.
  const stillQueued = new Map(
    displays.map(({ id, deliveries }) => [id, deliveries.flatMap(({ itemIds }): number[] => JSON.parse(itemIds))]),
  );
  await enqueueDeliveries(
    tx,
    owed.filter(({ displayId, itemId }) => stillQueued.has(displayId) && !stillQueued.get(displayId)?.includes(itemId)),
  );
}

/**
 * Brings the next of an entry's items back, with their ids. Panels show them again, and only deliveries that had not
 * been made are sent. Returns the keys that had to be changed, or nothing if the entry is empty.
 */
export async function restoreNextItems(tx: Transaction, entry: Entry): Promise<{ newKeys: string[] } | undefined> {
  const { db } = tx;
  const { providerId } = entry;
  const trashed = await takeFromTrash(tx, entry);
  if (!trashed.length) return undefined;
  const items = await claimStories(db, providerId, await withFreeKeys(tx, providerId, trashed));
  const rows = items.map(({ body: _body, pendingFor: _pendingFor, ...row }) => row);
  const bodies = items.flatMap(({ body }) => body ?? []);
  await db.insert("Item", rows, "id");
  await db.insert("ItemBody", bodies, "itemId");
  await removeTombstones(
    db,
    providerId,
    items.map(({ key }) => key),
  );
  await resumeDeliveries(tx, items);

  const provider = await db.provider.findUniqueOrThrow({ where: { id: providerId }, select: { id: true, name: true } });
  const routes = (await coveringMappings(db, [providerId])).get(providerId) ?? [];
  for (const item of items) {
    const words = storedWords(item);
    const candidate = { ...item, words, provider, data: fromJson(item.data) };
    tx.index(item.id, words);
    tx.tally(providerId, { items: 1, unread: item.read ? 0 : 1 });
    tx.logEvent("item", item.id, displayIdsOf(matchingMappings(routes, candidate)));
  }
  return { newKeys: items.filter(({ key }, index) => key !== trashed[index]?.key).map(({ key }) => key) };
}
