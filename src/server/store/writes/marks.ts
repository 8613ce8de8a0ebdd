// Sets and clears an item's two marks: read and starred.
import type { Item } from "@/core";
import { chunks } from "../../model/chunks";
import { notFound } from "../../model/errors";
import { coveringMappings, coveringMappingsByProvider, displayIdsOf, matchingMappings } from "../covering-mappings";
import { fromJson } from "../db";
import { item, storedWords } from "../reads/items";
import type { Transaction } from "../transaction";

/** A mark that is left out stays as it is. */
type Marks = { read?: boolean; starred?: boolean };

/** Marks one item and returns it. Live streams get the whole item, in an `update` event. */
export async function markItem(tx: Transaction, { id, ...marks }: Marks & { id: number }): Promise<Item> {
  const row = await tx.db.item.findUnique({
    where: { id },
    include: { body: true, provider: { select: { id: true, name: true } } },
  });
  if (!row) throw notFound("item", id);
  const { read = row.read, starred = row.starred } = marks;
  if (read !== row.read || starred !== row.starred) {
    await tx.db.item.updateMany({ where: { id }, data: { read, starred } });
    tx.adjustCounts(row.providerId, { unread: Number(row.read) - Number(read) });

    // The event goes to the displays that match the item before or after the change. A panel of unread items, for
    // example, must learn that the item is now read, although the item no longer matches its filter.
    const mappings = await coveringMappings(tx.db, row.providerId);
    const before = { ...row, words: storedWords(row), data: fromJson(row.data) };
    const after = { ...before, read, starred };
    const matched = [...matchingMappings(mappings, before), ...matchingMappings(mappings, after)];
    tx.logEvent("update", id, displayIdsOf(matched));
  }
  return item(tx.db, id);
}

/** Sets or clears one mark on many items. Returns the ids of the items that changed. */
async function setMark(tx: Transaction, ids: number[], mark: keyof Marks, value: boolean): Promise<number[]> {
  const changedIds: number[] = [];
  for (const chunk of chunks(ids, 900)) {
    const rows = await tx.db.item.findMany({
      where: { id: { in: chunk }, [mark]: !value },
      select: { id: true, providerId: true },
    });
    await tx.db.item.updateMany({ where: { id: { in: rows.map(({ id }) => id) } }, data: { [mark]: value } });

    // These events carry only item ids, so they can go to every display that covers any of the providers, whatever its
    // filter. With the same displays for all items, the events share rows and the log stays short.
    const providerIds = rows.map(({ providerId }) => providerId);
    const mappingsByProvider = await coveringMappingsByProvider(tx.db, providerIds);
    const displayIds = displayIdsOf([...mappingsByProvider.values()].flat());
    for (const { id, providerId } of rows) {
      if (mark === "read") tx.adjustCounts(providerId, { unread: value ? -1 : 1 });
      tx.logEvent(value ? mark : `un${mark}`, id, displayIds);
      changedIds.push(id);
    }
  }
  return changedIds;
}

/**
 * Marks many items, and returns how many changed. If an `undo` token is given, the items whose read mark changed are
 * recorded under that token, for `undoMarkRead`.
 */
export async function markItems(
  tx: Transaction,
  { ids, read, starred, undo }: Marks & { ids: number[]; undo?: string },
): Promise<number> {
  const readChanged = read === undefined ? [] : await setMark(tx, ids, "read", read);
  const starredChanged = starred === undefined ? [] : await setMark(tx, ids, "starred", starred);
  if (undo && readChanged.length) {
    await tx.db.undo.create({ data: { token: undo, itemIds: JSON.stringify(readChanged), createdAt: tx.now } });
  }
  return new Set([...readChanged, ...starredChanged]).size;
}

/**
 * Makes one batch of the items under an undo token unread again, and returns how many changed. Returns undefined if
 * the token has no batches left.
 */
export async function undoMarkRead(tx: Transaction, token: string): Promise<number | undefined> {
  const batch = await tx.db.undo.findFirst({ where: { token } });
  if (!batch) return undefined;
  await tx.db.undo.deleteMany({ where: { id: batch.id } });
  return markItems(tx, { ids: JSON.parse(batch.itemIds), read: false });
}
