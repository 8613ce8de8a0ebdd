import { type UseInfiniteQueryResult, type UseQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { type ReactNode, type RefObject, useEffect, useEffectEvent, useState } from "react";
import type { Display, Item, Provider } from "@/server/api/types";
import { api, queryClient } from "../api/client";
import { itemsOf, type PanelData, panelKey } from "../items/item-cache";

const PAGE_SIZE = 50;
/**
 * Live items are added to a panel's first page. When that page grows past this size, the panel drops its other pages
 * and refetches, so that a dashboard that stays open all day does not use ever more memory. The higher limit applies
 * while the user is reading the list, for example when it is scrolled down.
 */
const MAX_FIRST_PAGE_ITEMS = { idle: 400, inUse: 5000 };

const REFETCH_DELAY_MS = 500;

/** The props that the body of every kind of panel receives. */
export type PanelBodyProps = {
  display: Display;
  /** The providers that are mapped to the panel. */
  providers: Provider[];
  /** What to render while the panel has no items. */
  empty: ReactNode;
  /** The body writes to this ref the highest item id that "mark all as read" may include. */
  seenUpTo: RefObject<number | undefined>;
};

/**
 * Fetches a panel's items page by page. The live stream adds new items to the same cached query. Pass `inUse` while the
 * user is reading the list, so that many more items can arrive before it is cut back to one page.
 */
export function usePanelItems(displayId: number, inUse: boolean): UseInfiniteQueryResult<Item[]> {
  const query = useInfiniteQuery({
    queryKey: panelKey(displayId),
    queryFn: ({ pageParam }) => api.items.list.query({ display: displayId, limit: PAGE_SIZE, cursor: pageParam }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next ?? undefined,
    select: itemsOf,
    // Unchanged items already keep their identity. Structural sharing would copy them all when the rows shift by one.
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

/**
 * Refetches a query that the server computes from a panel's items, such as a chart, whenever those items change. It
 * watches the panel's cached items, which every new item, update, removal and change of mapping touches. During a burst
 * of changes, only one request is in flight at a time.
 */
export function useRefetchOnItems(
  displayId: number,
  { isFetching, refetch }: Pick<UseQueryResult<unknown, unknown>, "isFetching" | "refetch">,
): void {
  const changedAt = usePanelItems(displayId, false).dataUpdatedAt;
  const [coveredAt, setCoveredAt] = useState(0);
  const catchUp = useEffectEvent(() => {
    setCoveredAt(changedAt);
    void refetch();
  });

  const due = changedAt !== coveredAt && !isFetching;
  useEffect(() => {
    if (!due) return;
    const timer = setTimeout(catchUp, REFETCH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [due]);
}
