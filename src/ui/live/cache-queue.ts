import type { QueryKey } from "@tanstack/react-query";
import { queryClient, updateQueryData } from "../api/client";

const FLUSH_INTERVAL_MS = 200;

type Pending<Change> = { queryKey: QueryKey; changes: Change[]; stale: boolean };

type CacheQueue<Change> = {
  /** Queues a change to one query's data. */
  push(queryKey: QueryKey, change: Change): void;
  /** Queues a refetch of every query whose key starts with `prefix`. */
  refetch(prefix: QueryKey): void;
};

/**
 * Creates a queue that applies live changes to cached queries in batches. Changes to a query that is being fetched wait
 * until the fetch ends, because the response may be older than the changes and would overwrite them.
 */
export function createCacheQueue<Data, Change>(
  apply: (data: Data, changes: Change[]) => Data,
  signal: AbortSignal,
): CacheQueue<Change> {
  const queue = new Map<string, Pending<Change>>();
  let timer: ReturnType<typeof setTimeout> | undefined;

  function flush(): void {
    timer = undefined;
    for (const [hash, { queryKey, changes, stale }] of queue) {
      const state = queryClient.getQueryState(queryKey);
      if (state?.fetchStatus === "fetching") continue;
      queue.delete(hash);
      if (changes.length > 0) updateQueryData<Data>(queryKey, (data) => apply(data, changes));
      // Invalidate the query if a refetch was queued, or if it was invalidated already. A query that is not on screen
      // stays invalidated until it is next shown, and setting its data above has cleared that flag.
      if (stale || state?.isInvalidated) void queryClient.invalidateQueries({ queryKey, exact: true });
    }
    if (queue.size > 0) timer = setTimeout(flush, FLUSH_INTERVAL_MS);
  }

  function pendingFor(queryKey: QueryKey): Pending<Change> {
    const hash = JSON.stringify(queryKey);
    const pending = queue.get(hash) ?? { queryKey, changes: [], stale: false };
    queue.set(hash, pending);
    timer ??= setTimeout(flush, FLUSH_INTERVAL_MS);
    return pending;
  }

  signal.addEventListener("abort", () => clearTimeout(timer));
  return {
    push(queryKey, change): void {
      pendingFor(queryKey).changes.push(change);
    },
    refetch(prefix): void {
      for (const query of queryClient.getQueryCache().findAll({ queryKey: prefix })) {
        pendingFor(query.queryKey).stale = true;
      }
    },
  };
}
