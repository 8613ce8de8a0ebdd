// Searches the items and lists the results.
import { type InfiniteData, type UseInfiniteQueryResult, useInfiniteQuery } from "@tanstack/react-query";
import { Inbox, SearchX } from "lucide-react";
import { Fragment, memo, type ReactNode, useState } from "react";
import type { Found, Highlighted, Page } from "@/server/api/types";
import { trpc, warningsIn } from "../api/client";
import { failureMessage, fieldErrors } from "../api/failure";
import { ItemLink } from "../items/item-link";
import { Button } from "../kit/button";
import { EmptyState, Loaded } from "../kit/states";
import { VirtualList } from "../kit/virtual-list";
import { withPrefixWildcard } from "./query-terms";

type Pages = InfiniteData<Page<Found>>;
type Matches = UseInfiniteQueryResult<Found[], unknown>;

export type SearchResults = {
  /** The query that `matches` belongs to. It stays at the previous query while a new one is loading or has an error. */
  shownQuery: string;
  matches: Matches;
  /** True if the query had no matches as typed, and `matches` are those for its last word as a prefix, as in `fer*`. */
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

/**
 * Searches for a query. If nothing matches, it tries again with the last word as a prefix, since that word may be half
 * typed. The previous results stay on screen until the new ones are ready.
 */
export function useResults(query: string): SearchResults {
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

const idOf = ({ item }: Found): number => item.id;

export function ResultList({
  results: { matches, shownQuery },
  openId,
}: {
  results: SearchResults;
  openId?: number;
}): ReactNode {
  const { data: rows, hasNextPage, isFetching, isFetchNextPageError, fetchNextPage } = matches;

  if (fieldErrors(matches.error).q) return <EmptyState icon={SearchX} title="This search is not complete yet" />;
  if (rows?.length === 0 && !shownQuery) {
    return (
      <EmptyState icon={Inbox} title="Nothing has been collected yet">
        Whatever your providers collect can be found here.
      </EmptyState>
    );
  }
  if (rows?.length === 0) {
    return (
      <EmptyState icon={SearchX} title="No item matches">
        Try fewer words or filters. Or pin this search, and see matches as they arrive.
      </EmptyState>
    );
  }
  return (
    <Loaded queries={[matches]}>
      <VirtualList
        ofItems
        label="Results"
        rows={rows ?? []}
        keyOf={idOf}
        rowHeight={84}
        onNearEnd={hasNextPage && !isFetching && !isFetchNextPageError ? fetchNextPage : undefined}
        className="scroll-py-1.5 p-1.5"
      >
        {(found) => <ResultRow found={found} open={found.item.id === openId} />}
      </VirtualList>
      {isFetchNextPageError && (
        <p role="alert" className="flex items-center justify-between border-t py-1.5 pr-1.5 pl-4 text-bad">
          More results could not be loaded.
          <Button onClick={() => fetchNextPage()}>Try again</Button>
        </p>
      )}
    </Loaded>
  );
}

const ResultRow = memo(function ResultRow({ found, open }: { found: Found; open: boolean }): ReactNode {
  const { item, title, author, snippet } = found;
  const lead = title ?? snippet;
  return (
    <ItemLink
      item={item}
      open={open}
      title={lead && <HighlightedText {...lead} />}
      snippet={title && snippet && <HighlightedText {...snippet} />}
      author={author && <HighlightedText {...author} />}
      className="rounded-lg px-2.5 py-2"
    />
  );
});

function HighlightedText({ text, ranges }: Highlighted): ReactNode {
  return (
    <>
      {ranges.map(([start, end], index) => (
        <Fragment key={start}>
          {text.slice(ranges[index - 1]?.[1] ?? 0, start)}
          <mark className="-mx-px rounded-xs bg-accent/18 px-px text-ink">{text.slice(start, end)}</mark>
        </Fragment>
      ))}
      {text.slice(ranges.at(-1)?.[1] ?? 0)}
    </>
  );
}
