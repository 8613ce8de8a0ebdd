import type { InfiniteData } from "@tanstack/react-query";
import { tokenise } from "@/common/query-tokens";
import type { Found, LiveEvents, Mapping, Page, Topic } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { listKey } from "../api/lists";
import {
  applyItemChanges,
  copiesOf,
  type Marks,
  markOutsidePanels,
  PANELS_KEY,
  type PanelData,
  panelKey,
  rowsOfPanel,
} from "../items/item-cache";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./open-stream";

/** A change to one of these lists can change which items a panel shows. */
const MAPPING_TOPICS: Topic[] = ["mappings", "providers", "folders"];

/** Returns whether these marks can make an item start to match a filter, as `starred: true` can for `is:starred`. */
function canEnterFilter(filter: string, marks: Marks): boolean {
  const tokens = tokenise(filter);
  return tokens.some((token, index) => {
    if (token.kind !== "term") return false;
    const term = (token.head + (token.quoted ?? "")).toLowerCase();
    const isNegated = tokens[index - 1]?.kind === "-";
    if (term === "is:read") return marks.read === !isNegated;
    if (term === "is:unread") return marks.read === isNegated;
    return term === "is:starred" && marks.starred === !isNegated;
  });
}

function removeFromSearch(ids: number[]): void {
  const removed = new Set(ids);
  const isRemoved = ({ item }: Found): boolean => removed.has(item.id);
  queryClient.setQueriesData<InfiniteData<Page<Found>>>({ queryKey: trpc.items.search.infiniteQueryKey() }, (data) => {
    if (!data?.pages.some(({ results }) => results.some(isRemoved))) return undefined;
    const pages = data.pages.map((page) => ({ ...page, results: page.results.filter((found) => !isRemoved(found)) }));
    return { ...data, pages };
  });
}

/** Returns a stream listener that keeps the panels' cached items up to date. */
export function syncPanels(signal: AbortSignal): (message: StreamMessage) => void {
  const panels = createCacheQueue(applyItemChanges, signal);
  const cached = (): [readonly unknown[], PanelData | undefined][] =>
    queryClient.getQueriesData<PanelData>({ queryKey: PANELS_KEY });

  /**
   * Applies marks to the cached items. A row that no longer matches its panel's filter stays visible. A panel is
   * refetched if a marked item that it does not have may have started to match one of its filters.
   */
  function followMarks({ ids, ...marks }: LiveEvents["marked"]): void {
    markOutsidePanels(ids, marks);
    for (const [queryKey] of cached()) panels.push(queryKey, { mark: ids, marks });
    for (const { displayId, filter } of queryClient.getQueryData<Mapping[]>(listKey("mappings")) ?? []) {
      if (!filter || !canEnterFilter(filter, marks)) continue;
      const held = new Set(rowsOfPanel(queryClient.getQueryData(panelKey(displayId))).flatMap(copiesOf));
      if (ids.some((id) => !held.has(id))) panels.refetch(panelKey(displayId));
    }
  }

  /**
   * Removes items from panels. If a removed item was one copy of a story, the panel is also refetched, because only the
   * server has the copy that should now represent the story.
   */
  function followRemoval(ids: number[], from: (readonly unknown[])[]): void {
    const removed = new Set(ids);
    for (const queryKey of from) {
      panels.push(queryKey, { remove: ids });
      if (rowsOfPanel(queryClient.getQueryData(queryKey)).some((row) => row.sources?.some(({ id }) => removed.has(id))))
        panels.refetch(queryKey);
    }
  }

  return (message) => {
    switch (message.type) {
      case "item":
      case "update": {
        const { displayIds, ...item } = message.data;
        for (const displayId of displayIds) panels.push(panelKey(displayId), { put: item });
        if (message.type === "update") {
          markOutsidePanels([item.id], { read: item.read, starred: item.starred });
          void queryClient.invalidateQueries({ queryKey: trpc.items.get.queryKey({ id: item.id }), exact: true });
        }
        break;
      }
      case "marked":
        followMarks(message.data);
        break;
      case "leave":
        followRemoval(message.data.ids, message.data.displayIds.map(panelKey));
        break;
      case "remove":
        removeFromSearch(message.data.ids);
        followRemoval(
          message.data.ids,
          cached().map(([queryKey]) => queryKey),
        );
        break;
      case "changed":
        if (message.data.topics.some((topic) => MAPPING_TOPICS.includes(topic))) panels.refetch(PANELS_KEY);
        break;
      case "connected":
        if (!message.resumed) panels.refetch(PANELS_KEY);
        break;
      case "reset":
        panels.refetch(PANELS_KEY);
        break;
    }
  };
}
