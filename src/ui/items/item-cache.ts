// Reads and updates the items in the query cache. A story is a link that the items of several providers share, and each
// of those items is a copy of the story. A panel shows the copies as one row, whose `sources` lists them all.
import type { InfiniteData } from "@tanstack/react-query";
import type { Found, Item, ListedItem, Page } from "@/server/api/types";
import { queryClient, trpc, updateQueryData } from "../api/client";

export const PANELS_KEY = ["panel"];

export const panelKey = (displayId: number): unknown[] => [...PANELS_KEY, displayId];

export type PanelData = InfiniteData<Page<ListedItem>, string | undefined>;
type ItemChange = { put: Item } | { remove: number[] } | { mark: number[]; marks: Marks };

/** Compares items in the order that the server uses: the latest date first, then the highest id. */
export function newestFirst(a: Item, b: Item): number {
  if (a.date === b.date) return b.id - a.id;
  return a.date < b.date ? 1 : -1;
}

/** Returns the ids of all the items that a row represents: its own id, then those of the other copies of its story. */
export const copiesOf = (row: ListedItem): number[] => row.sources?.map(({ id }) => id) ?? [row.id];

export const rowsOfPanel = (data: PanelData | undefined): ListedItem[] =>
  data?.pages.flatMap((page) => page.results) ?? [];

/**
 * Returns a panel's items in order, without duplicates. Duplicates arise in two ways: pages overlap when an item's date
 * changes between two fetches, and an older page can contain a story of which a copy already arrived live.
 */
export function itemsOf(data: PanelData): ListedItem[] {
  const rows = rowsOfPanel(data);
  const byId = new Map(rows.map((row) => [row.id, row]));
  for (const row of rows) for (const copy of row.sources?.slice(1) ?? []) byId.delete(copy.id);
  return [...byId.values()].sort(newestFirst);
}

function withCopy(row: ListedItem, copy: Item): ListedItem {
  if (copiesOf(row).includes(copy.id)) return row;
  const sources = [...(row.sources ?? [row]), copy];
  return { ...row, sources: sources.map(({ id, providerId, provider }) => ({ id, providerId, provider })) };
}

/**
 * Returns a panel's data with live changes applied. Existing items are updated in place. A new item joins the row that
 * has another provider's copy of its story, or else goes on the first page. While there are more pages to fetch, a new
 * item that is older than every loaded item is skipped, because it belongs on one of those pages. If the changes are
 * only marks on items that the panel does not have, the same `data` object is returned.
 */
export function applyItemChanges(data: PanelData, changes: ItemChange[]): PanelData {
  const loaded = itemsOf(data);
  const oldestLoaded = data.pages.at(-1)?.next ? loaded.at(-1) : undefined;
  const rows = new Map(loaded.map((row) => [row.id, row]));
  const stories = new Map(loaded.map((row) => [row.story, row.id]));
  let changed = false;

  function put(item: Item): void {
    const own = rows.get(item.id);
    const storyRow = item.story ? rows.get(stories.get(item.story) ?? 0) : undefined;
    if (own) rows.set(item.id, own.sources ? { ...item, sources: own.sources } : item);
    else if (storyRow && storyRow.providerId !== item.providerId) rows.set(storyRow.id, withCopy(storyRow, item));
    else if (!oldestLoaded || newestFirst(item, oldestLoaded) < 0) {
      rows.set(item.id, item);
      stories.set(item.story, item.id);
    }
  }

  for (const change of changes) {
    if ("put" in change) put(change.put);
    else if ("remove" in change) for (const id of change.remove) rows.delete(id);
    else {
      const marked = change.mark.flatMap((id) => rows.get(id) ?? []);
      if (marked.length === 0) continue;
      for (const row of marked) rows.set(row.id, { ...row, ...change.marks });
    }
    changed = true;
  }
  if (!changed) return data;

  const loadedIds = new Set(loaded.map((row) => row.id));
  const added = [...rows.values()].filter((row) => !loadedIds.has(row.id));
  const pages = data.pages.map((page, index) => {
    const kept = page.results.flatMap((row) => rows.get(row.id) ?? []);
    return { ...page, results: index === 0 ? [...added, ...kept] : kept };
  });
  return { ...data, pages };
}

export type Marks = { read?: boolean; starred?: boolean };

/** Applies marks to the cached items of the reader and of search results. */
export function markOutsidePanels(ids: number[], marks: Marks): void {
  const marked = new Set(ids);
  const mark = <Row extends Item>(item: Row): Row => (marked.has(item.id) ? { ...item, ...marks } : item);
  const markPage = (page: Page<Found>): Page<Found> => ({
    ...page,
    results: page.results.map((found) => (marked.has(found.item.id) ? { ...found, item: mark(found.item) } : found)),
  });
  queryClient.setQueriesData<Item>({ queryKey: trpc.items.get.pathKey() }, (item) => item && mark(item));
  queryClient.setQueriesData<InfiniteData<Page<Found>> | Page<Found>>(
    { queryKey: trpc.items.search.pathKey() },
    (data) => data && ("pages" in data ? { ...data, pages: data.pages.map(markPage) } : markPage(data)),
  );
}

/** Applies marks to every cached query that contains one of the items, so that they show immediately. */
export function markEverywhere(ids: number[], marks: Marks): void {
  markOutsidePanels(ids, marks);
  for (const [queryKey] of queryClient.getQueriesData({ queryKey: PANELS_KEY })) {
    updateQueryData<PanelData>(queryKey, (data) => applyItemChanges(data, [{ mark: ids, marks }]));
  }
}

/**
 * Returns the row that shows an item on any cached panel. A row that lists the item among the copies of a story, in
 * `sources`, is preferred to a row with the item alone.
 */
export function findOnPanel(id: number): ListedItem | undefined {
  const rows = queryClient.getQueriesData<PanelData>({ queryKey: PANELS_KEY }).flatMap(([, data]) => rowsOfPanel(data));
  return rows.find((row) => row.sources?.some((copy) => copy.id === id)) ?? rows.find((row) => row.id === id);
}

function findInSearch(id: number): ListedItem | undefined {
  return queryClient
    .getQueriesData<InfiniteData<Page<Found>>>({ queryKey: trpc.items.search.infiniteQueryKey() })
    .flatMap(([, data]) => data?.pages.flatMap((page) => page.results) ?? [])
    .find(({ item }) => item.id === id)?.item;
}

/**
 * Returns an item from a cached panel or search, with the marks that it has on screen. If neither has the item, it
 * comes from the reader's cache or from the server.
 */
export async function findItem(id: number): Promise<ListedItem> {
  return (
    findOnPanel(id) ??
    findInSearch(id) ??
    queryClient.ensureQueryData(trpc.items.get.queryOptions({ id }, { gcTime: 0 }))
  );
}
