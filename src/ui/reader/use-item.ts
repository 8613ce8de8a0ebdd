import { notifyManager, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useEffect, useRef, useSyncExternalStore } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { queryClient, trpc } from "../api/client";
import { useMark } from "../marks/use-mark";
import { findOnPanel } from "./listed-item";

const watchCache = (listener: () => void): (() => void) =>
  queryClient.getQueryCache().subscribe(notifyManager.batchCalls(listener));

/** One whole item, with its story's sources. Opening it marks it as read. */
export function useItem(id: number): { query: UseQueryResult<Item, unknown>; item: ListedItem | undefined } {
  const query = useQuery(trpc.items.get.queryOptions({ id }, { gcTime: 0 }));
  const sources = useSyncExternalStore(
    watchCache,
    () => findOnPanel(id)?.sources,
    () => undefined,
  );
  const item = query.data && { ...query.data, sources };
  const mark = useMark();

  const opened = useRef<number>(undefined);
  useEffect(() => {
    if (!item || opened.current === item.id) return;
    opened.current = item.id;
    if (!item.read) mark(item, { read: true });
  });

  return { query, item };
}
