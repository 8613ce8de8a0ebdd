import type { InfiniteData } from "@tanstack/react-query";
import type { Found, ListedItem, Page } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { PANELS_KEY, type PanelData, rowsOf } from "../panels/panel-cache";

/** The row that stands for this item on a panel. Only there does an item know the other copies of its story. */
export function findOnPanel(id: number): ListedItem | undefined {
  const rows = queryClient.getQueriesData<PanelData>({ queryKey: PANELS_KEY }).flatMap(([, data]) => rowsOf(data));
  return rows.find((row) => row.sources?.some((copy) => copy.id === id)) ?? rows.find((row) => row.id === id);
}

function findInSearch(id: number): ListedItem | undefined {
  return queryClient
    .getQueriesData<InfiniteData<Page<Found>>>({ queryKey: trpc.items.search.infiniteQueryKey() })
    .flatMap(([, data]) => data?.pages.flatMap((page) => page.results) ?? [])
    .find(({ item }) => item.id === id)?.item;
}

/** An item as it is shown now. The server is asked only for one that no list holds. */
export async function findItem(id: number): Promise<ListedItem> {
  return (
    findOnPanel(id) ??
    findInSearch(id) ??
    queryClient.ensureQueryData(trpc.items.get.queryOptions({ id }, { gcTime: 0 }))
  );
}
