import type { Item } from "@/core";

/** `id` outlives a change of the address, so that readers see the same entries at the new one. */
export type OutgoingFeed = {
  id: string;
  title: string;
  selfUrl: string;
  homeUrl: string;
  updated: string;
  items: Item[];
};

export function entryId(feed: OutgoingFeed, item: Item): string {
  return `${feed.id}:item:${item.id}`;
}
