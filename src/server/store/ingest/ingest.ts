import { DAY_MS } from "@/common/time";
import type { PreparedItem } from "../../intake/prepare";
import type { ItemOrigin } from "../../model/run-kind";
import { type CoveringMapping, coveringMappings, displayIdsOf, matchingMappings } from "../covering-mappings";
import type { Transaction } from "../transaction";
import { enqueueDeliveries, type PendingItem } from "./enqueue";
import { type SavedItem, saveItems } from "./save";
import { isFirstAlert } from "./stories";

const OLD_NEWS_MS = 7 * DAY_MS;

export type IngestBatch = {
  provider: { id: number; name: string };
  items: PreparedItem[];
  origin: ItemOrigin;
  /** What must alert nobody: all of it, what was published over a week ago, or none. */
  backfill: "all" | "old" | "none";
};

/** `taking` has one route for each display whose mappings let the item through. */
type RoutedItem = SavedItem & { taking: CoveringMapping[] };

/**
 * Tells the displays whose filters do not match a changed item to drop it. They are told even if the old version did not
 * match either: a panel of unread items keeps showing a row after it has been read.
 */
function logLeaving(tx: Transaction, routes: CoveringMapping[], items: RoutedItem[]): void {
  const covering = displayIdsOf(routes);
  for (const { id, isNew, taking } of items) {
    if (isNew) continue;
    const leaving = covering.filter((displayId) => !taking.some((route) => route.displayId === displayId));
    if (leaving.length) tx.logEvent("leave", id, leaving);
  }
}

/** Logs saved items for live streams, and records what displays are owed. */
export async function routeItems(
  tx: Transaction,
  { provider, backfill }: Pick<IngestBatch, "provider" | "backfill">,
  saved: SavedItem[],
): Promise<void> {
  if (!saved.length) return;
  const routes = (await coveringMappings(tx.db, [provider.id])).get(provider.id) ?? [];
  const owed: PendingItem[] = [];
  const routed = saved.map((one): RoutedItem => {
    const { item, date, read, starred } = one;
    return {
      ...one,
      taking: matchingMappings(routes, { words: item.words, data: item.data, provider, date, read, starred }),
    };
  });
  logLeaving(tx, routes, routed);
  for (const { item, id, isNew, date, taking } of routed) {
    tx.logEvent(isNew ? "item" : "update", id, displayIdsOf(taking));

    const isBackfill = backfill === "all" || (backfill === "old" && tx.now.getTime() - date.getTime() > OLD_NEWS_MS);
    for (const { displayId, delivers, alerts, everyItem } of taking) {
      if (!delivers || (alerts && (!isNew || isBackfill))) continue;
      const story = alerts && !everyItem && item.story;
      if (!story || (await isFirstAlert(tx, { displayId, story, providerId: provider.id })))
        owed.push({ displayId, itemId: id, bytes: item.bytes });
    }
  }
  await enqueueDeliveries(tx, owed);
}

/**
 * The one way in for every item that is collected, typed, posted or imported, but for those of an export, which
 * `restoreItems` takes. In the caller's transaction it stores, indexes and routes them.
 */
export async function ingestItems(tx: Transaction, batch: IngestBatch): Promise<{ stored: number; updated: number }> {
  const saved = await saveItems(tx, { providerId: batch.provider.id, origin: batch.origin }, batch.items);
  await routeItems(tx, batch, saved);
  const stored = saved.filter(({ isNew }) => isNew).length;
  return { stored, updated: saved.length - stored };
}
