import { type UseInfiniteQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import type { Item } from "@/server/api/types";
import { api, queryClient } from "../api/client";
import { itemsOf, type PanelData, panelKey } from "./panel-cache";

const PAGE_SIZE = 50;
/** A panel that is open all day starts afresh from its first page at these sizes, so that memory stays flat. */
const MAX_FIRST_PAGE_ITEMS = { idle: 400, inUse: 5000 };

/** A panel's history. The live stream adds to it through the cache. */
export function usePanelItems(displayId: number, inUse: boolean): UseInfiniteQueryResult<Item[]> {
  const query = useInfiniteQuery({
    queryKey: panelKey(displayId),
    queryFn: ({ pageParam }) => api.items.list.query({ display: displayId, limit: PAGE_SIZE, cursor: pageParam }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next ?? undefined,
    select: itemsOf,
    // Items keep their identity already, and comparing lists that shift by a row would copy every one of them.
    structuralSharing: false,
    gcTime: 0,
  });

  const arrivals = queryClient.getQueryData<PanelData>(panelKey(displayId))?.pages[0]?.results.length ?? 0;
  const overgrown = arrivals > MAX_FIRST_PAGE_ITEMS[inUse ? "inUse" : "idle"];
  useEffect(() => {
    if (!overgrown) return;
    const queryKey = panelKey(displayId);
    queryClient.setQueryData<PanelData>(
      queryKey,
      (data) => data && { pages: data.pages.slice(0, 1), pageParams: [undefined] },
    );
    void queryClient.invalidateQueries({ queryKey });
  }, [overgrown, displayId]);

  return query;
}
