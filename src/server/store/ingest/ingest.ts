import type { PreparedItem } from "../../content/prepare";
import { displayIdsOf, routesOf, routesTaking } from "../routes";
import type { Transaction } from "../transaction";
import { type Owed, oweDeliveries } from "./owe";
import { saveItems } from "./save";
import { isFirstAlert } from "./stories";

const OLD_NEWS_MS = 7 * 24 * 3600_000;

export type Intake = {
  provider: { id: number; name: string };
  items: PreparedItem[];
  /** What must alert nobody: all of it, what was published over a week ago, or none. */
  backfill: "all" | "old" | "none";
};

/**
 * The one way in for every item, whether collected, typed, posted or imported. In the caller's transaction it stores
 * and indexes the items, logs them for live streams, and records what displays are owed. Gives how many were new.
 */
export async function ingest(tx: Transaction, { provider, items, backfill }: Intake): Promise<number> {
  const saved = await saveItems(tx, provider.id, items);
  if (!saved.length) return 0;

  const routes = (await routesOf(tx.db, [provider.id])).get(provider.id) ?? [];
  const owed: Owed[] = [];
  for (const { item, id, isNew, date, read, starred } of saved) {
    const taking = routesTaking(routes, { words: item.words, data: item.data, provider, date, read, starred });
    tx.logEvent(isNew ? "item" : "update", id, displayIdsOf(taking));

    const isBackfill = backfill === "all" || (backfill === "old" && tx.now.getTime() - date.getTime() > OLD_NEWS_MS);
    for (const { displayId, delivers, alerts, everyItem } of taking) {
      if (!delivers || (alerts && (!isNew || isBackfill))) continue;
      const story = alerts && !everyItem && item.story;
      if (!story || (await isFirstAlert(tx, { displayId, story, providerId: provider.id })))
        owed.push({ displayId, itemId: id, bytes: item.bytes });
    }
  }
  await oweDeliveries(tx, owed);
  return saved.filter(({ isNew }) => isNew).length;
}
