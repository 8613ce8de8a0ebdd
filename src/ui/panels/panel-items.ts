import { type UseInfiniteQueryResult, type UseQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { type ReactNode, type RefObject, useEffect, useEffectEvent, useState } from "react";
import type { Display, Item, Provider } from "@/server/api/types";
import { api, queryClient } from "../api/client";
import { itemsOf, type PanelData, panelKey } from "../items/item-cache";

const PAGE_SIZE = 50;
/** A panel that is open all day starts afresh from its first page at these sizes, so that memory stays flat. */
const MAX_FIRST_PAGE_ITEMS = { idle: 400, inUse: 5000 };

const REFETCH_DELAY_MS = 500;

/** What each kind of panel is given. */
export type PanelBodyProps = {
  display: Display;
  /** Those that are mapped to it. */
  providers: Provider[];
  /** What to show while it has no items. */
  empty: ReactNode;
  /** Where it notes the highest id that "mark all as read" may cover. */
  seenUpTo: RefObject<number | undefined>;
};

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

/**
 * Keeps live what the server works out from a panel's items. Every arrival, update, removal and change of mapping
 * touches the panel's cached items, and a burst of them costs one request at a time.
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
