import type { Item } from "@/server/api/types";
import { newestFirst } from "./panel-cache";

export type HeldList = { shown: Item[]; waiting: number };

/**
 * What to show while someone is reading: the rows that they have, in the order that they have them, kept up to date
 * and extended by older pages. Whatever would push those rows down waits.
 */
export function holdBack(shown: Item[], loaded: Item[], hasMore: boolean): HeldList {
  const lastShown = shown.at(-1);
  if (!lastShown) return { shown: loaded, waiting: 0 };

  const current = new Map(loaded.map((item) => [item.id, item]));
  const lastLoaded = loaded.at(-1);
  // After a refetch, arrivals can have pushed a row off the loaded pages. That does not make it deleted.
  const beyondLoaded = (item: Item): boolean => hasMore && !!lastLoaded && newestFirst(item, lastLoaded) > 0;
  const kept = shown.flatMap((item) => current.get(item.id) ?? (beyondLoaded(item) ? item : []));

  const shownIds = new Set(shown.map((item) => item.id));
  const unseen = loaded.filter((item) => !shownIds.has(item.id));
  const older = unseen.filter((item) => newestFirst(item, lastShown) > 0);
  return { shown: [...kept, ...older], waiting: unseen.length - older.length };
}
