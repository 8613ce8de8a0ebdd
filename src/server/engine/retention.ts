// Purges the items that are older, or more numerous, than the owner wants to keep.
import type { Retention } from "../model/preferences";
import type { Position } from "../store";
import type { EngineContext } from "./context";
import { readPreferences } from "./preferences";

async function purgeProvider({ store }: EngineContext, providerId: number, retention: Retention): Promise<number> {
  const oldestKept = retention.count ? await store.read.oldestKept({ providerId, count: retention.count }) : undefined;
  let total = 0;
  let after: Position | undefined;
  do {
    const { purged, next } = await store.write.purgeItems({ providerId, retention, oldestKept, after });
    total += purged;
    after = next;
  } while (after);
  return total;
}

/**
 * Applies each provider's own retention, or the overall one if it has none, and deletes excess tombstones. It then
 * gives the freed space back to the disk.
 */
export async function applyRetention(context: EngineContext): Promise<{ purged: number }> {
  const overall = (await readPreferences(context)).retention;
  let purged = 0;
  for (const { providerId, items, retention = overall } of await context.store.read.itemCountsByProvider()) {
    if (retention.days || (retention.count && items > retention.count))
      purged += await purgeProvider(context, providerId, retention);
  }
  for (const excess of await context.store.read.excessTombstones()) await context.store.write.trimTombstones(excess);
  while (await context.store.reclaimSpace());
  return { purged };
}
