import type { InfiniteData } from "@tanstack/react-query";
import type { Found, Item, Page } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { updateQueryData } from "../live/change-query";
import { applyItemChanges, PANELS_KEY, type PanelData } from "../panels/panel-cache";

export type Marks = { read?: boolean; starred?: boolean };

/** Shows marks in the reader and in search results. */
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

/** Shows marks at once, in every query that holds one of the items. */
export function markEverywhere(ids: number[], marks: Marks): void {
  markOutsidePanels(ids, marks);
  for (const [queryKey] of queryClient.getQueriesData({ queryKey: PANELS_KEY })) {
    updateQueryData<PanelData>(queryKey, (data) => applyItemChanges(data, [{ mark: ids, marks }]));
  }
}
