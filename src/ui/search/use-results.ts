import { type InfiniteData, type UseInfiniteQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { Found, Page } from "@/server/api/types";
import { trpc } from "../api/client";
import { failureMessage, fieldErrors } from "../api/failure";
import { warningsIn } from "../api/warnings";
import { withOpenEnd } from "./query-terms";

type Pages = InfiniteData<Page<Found>>;
type Matches = UseInfiniteQueryResult<Found[], unknown>;

export type Results = {
  /** The query that `matches` answers. It lags behind one that is on its way, or that has a fault. */
  answered: string;
  matches: Matches;
  /** Nothing had the last word whole, so it was taken as the start of one. */
  openEnded: boolean;
  busy: boolean;
  fault: string | undefined;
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
  const wider = exact.data?.length === 0 ? withOpenEnd(query) : undefined;
  const widened = useSearch(wider ?? query, allFound, !!wider);
  const settled = widened.data && (wider && widened.data.length > 0 ? wider : query);

  const [answered, setAnswered] = useState(query);
  if (settled !== undefined && settled !== answered) setAnswered(settled);
  const matches = useSearch(answered, allFound);
  const warnings = useSearch(answered, firstWarnings).data ?? [];

  const error = widened.data ? undefined : widened.error;
  return {
    answered,
    matches,
    openEnded: answered === wider,
    busy: widened.isFetching,
    fault: error ? (fieldErrors(error).q ?? failureMessage(error)) : undefined,
    warnings: error ? [] : warnings,
    refresh: () => void exact.refetch(),
  };
}
