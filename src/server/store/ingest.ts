// Ingest stores the items that intake has validated and prepared. Within the caller's transaction, it does three
// things:
//
// 1. It saves and indexes the items that are new or changed (save-items.ts).
// 2. It routes them: it matches them against their provider's mappings, and writes the result to the event log, from
//    which live streams update the panels.
// 3. It enqueues deliveries for the matching displays that run on the server. writes/deliveries.ts dequeues them.
import { DAY_MS } from "@/common/time";
import type { PreparedItem } from "../intake/prepare";
import type { ItemOrigin } from "../model/run-kind";
import { type CoveringMapping, coveringMappings, displayIdsOf, matchingMappings } from "./covering-mappings";
import { type SavedItem, saveItems } from "./save-items";
import type { Transaction } from "./transaction";

/** With `backfill: "old"`, an item that is older than this counts as backfill. */
const OLD_ITEM_MS = 7 * DAY_MS;

/**
 * The most items and bytes that one row of the Delivery table holds, unless a single item is larger. For a display that
 * takes larger batches, `nextBatch` merges rows.
 */
export const DELIVERY_ROW_LIMIT = { items: 100, bytes: 1024 * 1024 };

export type IngestBatch = {
  provider: { id: number; name: string };
  items: PreparedItem[];
  origin: ItemOrigin;
  /**
   * Which of the items are backfill: all, those published over a week ago, or none. Backfill is stored and shown like
   * any other item, but is not delivered to displays that alert the owner.
   */
  backfill: "all" | "old" | "none";
};

/** An item that is to be delivered to a display. */
export type PendingItem = { displayId: number; itemId: number; bytes: number };

/** A saved item with the mappings that match it, at most one for each display. */
type RoutedItem = SavedItem & { matched: CoveringMapping[] };

type DeliveryRow = { displayId: number; itemIds: number[]; bytes: number };

/**
 * Saves, indexes and routes a batch of items. Returns how many were new and how many had changed.
 *
 * Every item that is collected, typed, posted or imported comes in through this function. The one exception is the
 * import of the app's own export, which is in writes/reimport.ts.
 */
export async function ingestItems(tx: Transaction, batch: IngestBatch): Promise<{ stored: number; updated: number }> {
  const saved = await saveItems(tx, { providerId: batch.provider.id, origin: batch.origin }, batch.items);
  await routeItems(tx, batch, saved);
  const stored = saved.filter(({ isNew }) => isNew).length;
  return { stored, updated: saved.length - stored };
}

/** Matches saved items against their provider's mappings, writes them to the event log, and enqueues deliveries. */
export async function routeItems(
  tx: Transaction,
  { provider, backfill }: Pick<IngestBatch, "provider" | "backfill">,
  savedItems: SavedItem[],
): Promise<void> {
  if (!savedItems.length) return;
  const mappings = await coveringMappings(tx.db, provider.id);
  const routedItems = savedItems.map((saved): RoutedItem => {
    const { item, date, read, starred } = saved;
    const matched = matchingMappings(mappings, { words: item.words, data: item.data, provider, date, read, starred });
    return { ...saved, matched };
  });
  logLeaveEvents(tx, mappings, routedItems);

  const pending: PendingItem[] = [];
  for (const { item, id, isNew, date, matched } of routedItems) {
    tx.logEvent(isNew ? "item" : "update", id, displayIdsOf(matched));

    const isBackfill = backfill === "all" || (backfill === "old" && tx.now.getTime() - date.getTime() > OLD_ITEM_MS);
    for (const { displayId, delivers, alerts, everyItem } of matched) {
      // A display that gets no deliveries, such as a panel, needs nothing but the event log.
      if (!delivers) continue;
      // A display that alerts the owner gets only news: no changed items and no backfill.
      if (alerts && (!isNew || isBackfill)) continue;
      // A display that alerts gets each story from only one provider, unless its plugin sets `everyItem`.
      if (alerts && !everyItem && item.story) {
        const canAlert = await recordFirstAlert(tx, { displayId, story: item.story, providerId: provider.id });
        if (!canAlert) continue;
      }
      pending.push({ displayId, itemId: id, bytes: item.bytes });
    }
  }
  await enqueueDeliveries(tx, pending);
}

/**
 * Logs a `leave` event for each changed item, addressed to the displays that cover its provider but whose filters it
 * does not pass. Those displays then remove it. The event is logged even if the item did not pass before the change
 * either, because a panel may still be showing it: a panel of unread items keeps a row after it has been read.
 */
function logLeaveEvents(tx: Transaction, mappings: CoveringMapping[], items: RoutedItem[]): void {
  const displayIds = displayIdsOf(mappings);
  for (const { id, isNew, matched } of items) {
    if (isNew) continue;
    const unmatched = displayIds.filter((displayId) => !matched.some((mapping) => mapping.displayId === displayId));
    if (unmatched.length) tx.logEvent("leave", id, unmatched);
  }
}

/**
 * Records that a provider's item is alerting a display to a story. A story is a link that the items of several
 * providers may share. Returns false if another provider's item has already alerted this display to the story.
 */
async function recordFirstAlert(
  { db, now }: Transaction,
  alert: { displayId: number; story: string; providerId: number },
): Promise<boolean> {
  const { displayId, story, providerId } = alert;
  const earlier = await db.alerted.findUnique({ where: { displayId_story: { displayId, story } } });
  if (earlier) return earlier.providerId === providerId;
  await db.alerted.create({ data: { ...alert, createdAt: now } });
  return true;
}

/** Appends items to their displays' backlogs, in order, and wakes those displays' delivery workers after the commit. */
export async function enqueueDeliveries(tx: Transaction, pending: PendingItem[]): Promise<void> {
  if (!pending.length) return;
  const rows: DeliveryRow[] = [];
  const lastRowByDisplay = new Map<number, DeliveryRow>();
  for (const { displayId, itemId, bytes } of pending) {
    let row = lastRowByDisplay.get(displayId);
    if (!row || row.itemIds.length === DELIVERY_ROW_LIMIT.items || row.bytes + bytes > DELIVERY_ROW_LIMIT.bytes) {
      row = { displayId, itemIds: [], bytes: 0 };
      rows.push(row);
      lastRowByDisplay.set(displayId, row);
    }
    row.itemIds.push(itemId);
    row.bytes += bytes;
  }
  await tx.db.delivery.createMany({
    data: rows.map((row) => ({
      ...row,
      itemIds: JSON.stringify(row.itemIds),
      size: row.itemIds.length,
      createdAt: tx.now,
    })),
  });
  tx.changed("displays");
  tx.publish({ type: "deliveries", displayIds: [...lastRowByDisplay.keys()] });
}
