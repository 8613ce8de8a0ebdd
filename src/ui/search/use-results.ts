import { type InfiniteData, type UseInfiniteQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Found, Page } from "@/server/api/types";
import { trpc } from "../api/client";
import { failureMessage, fieldErrors } from "../api/failure";
import { warningsIn } from "../api/warnings";
import { withPrefixWildcard } from "./query-terms";

type Pages = InfiniteData<Page<Found>>;
type Matches = UseInfiniteQueryResult<Found[], unknown>;

export type Results = {
  /** The query that `matches` answers. It lags behind one that is on its way, or that has a fault. */
  shownQuery: string;
  matches: Matches;
  /** Nothing had the last word whole, so it was taken as the start of one. */
  isPrefixSearch: boolean;
  busy: boolean;
  queryError: string | undefined;
  warnings: string[];
  refresh(): void;
};

const allFound = (data: Pages): Found[] => data.pages.flatMap((page) => page.results);
const firstWarnings = (data: Pages): string[] => warningsIn(data.pages[0]);

function useSearch<Selected>(
  q: string,
  select: (data: Pages) => Selected,
  enabled = true,
): UseInfiniteQueryResult<Selected, unknown> {
  const options = trpc.items.search.infiniteQueryOptions({ q }, { getNextPageParam: (page) => page.next });
  return useInfiniteQuery({ ...options, enabled, select, staleTime: Infinity, gcTime: 0 });
}

export function useResults(query: string): Results {
  const exact = useSearch(query, allFound);
  const prefixQuery = exact.data?.length === 0 ? withPrefixWildcard(query) : undefined;
  const prefixSearch = useSearch(prefixQuery ?? query, allFound, !!prefixQuery);
  const readyQuery = prefixSearch.data && (prefixQuery && prefixSearch.data.length > 0 ? prefixQuery : query);

  const [shownQuery, setShownQuery] = useState(query);
  if (readyQuery !== undefined && readyQuery !== shownQuery) setShownQuery(readyQuery);
  const matches = useSearch(shownQuery, allFound);
  const warnings = useSearch(shownQuery, firstWarnings).data ?? [];

  const error = prefixSearch.data ? undefined : prefixSearch.error;
  return {
    shownQuery,
    matches,
    isPrefixSearch: shownQuery === prefixQuery,
    busy: prefixSearch.isFetching,
    queryError: error ? (fieldErrors(error).q ?? failureMessage(error)) : undefined,
    warnings: error ? [] : warnings,
    refresh: () => void exact.refetch(),
  };
}
