import type { Item } from "@/server/api/types";

/**
 * The highest id that "mark all as read" may cover, so that what waits behind the pill stays unread. Older pages can
 * hold higher ids than the rows in view, so with more to load and nothing waiting there is no limit.
 */
export function highestSeenId(shown: Item[], loaded: Item[], hasMore: boolean): number | undefined {
  const highest = shown.reduce((id, item) => Math.max(id, item.id), 0);
  const firstUnseen = loaded.reduce((id, item) => (item.id > highest ? Math.min(id, item.id) : id), Infinity);
  if (highest === 0) return undefined;
  if (firstUnseen < Infinity) return firstUnseen - 1;
  return hasMore ? undefined : highest;
}
