import type { InfiniteData } from "@tanstack/react-query";
import type { Item, Page } from "@/server/api/types";
import type { Marks } from "../marks/mark-cache";

export const PANELS_KEY = ["panel"];
export const panelKey = (displayId: number): unknown[] => [...PANELS_KEY, displayId];

export type PanelData = InfiniteData<Page<Item>, string | undefined>;
export type ItemChange = { put: Item } | { remove: number[] } | { mark: number[]; marks: Marks };

/** The server's order: the latest date first, then the highest id. */
export function newestFirst(a: Item, b: Item): number {
  if (a.date === b.date) return b.id - a.id;
  return a.date < b.date ? 1 : -1;
}

/** A panel's items in order, each once. Pages can overlap when an item's date changes between two fetches. */
export function itemsOf(data: PanelData): Item[] {
  const byId = new Map(data.pages.flatMap((page) => page.results.map((item) => [item.id, item] as const)));
  return [...byId.values()].sort(newestFirst);
}

/**
 * Changes items where they are, and adds new ones to the first page. A new item that is older than all that are loaded
 * is left for paging to find: adding it would hide the gap above it.
 */
export function applyItemChanges(data: PanelData, changes: ItemChange[]): PanelData {
  const latest = new Map<number, Item | null>();
  for (const change of changes) {
    if ("put" in change) latest.set(change.put.id, change.put);
    else if ("remove" in change) for (const id of change.remove) latest.set(id, null);
    else {
      for (const item of itemsOf(data)) {
        if (change.mark.includes(item.id)) latest.set(item.id, { ...item, ...change.marks });
      }
    }
  }

  const loaded = itemsOf(data);
  const loadedIds = new Set(loaded.map((item) => item.id));
  const edge = data.pages.at(-1)?.next ? loaded.at(-1) : undefined;
  const added = [...latest.values()].filter(
    (item): item is Item => item !== null && !loadedIds.has(item.id) && (!edge || newestFirst(item, edge) < 0),
  );

  const pages = data.pages.map((page, index) => {
    const kept = page.results.flatMap((item) => (latest.has(item.id) ? (latest.get(item.id) ?? []) : item));
    return { ...page, results: index === 0 ? [...added, ...kept] : kept };
  });
  return { ...data, pages };
}
