import { Inbox, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import type { Found } from "@/server/api/types";
import { fieldErrors } from "../api/failure";
import { Button } from "../kit/button";
import { EmptyState, Loaded } from "../kit/states";
import { VirtualList } from "../kit/virtual-list";
import { ResultRow } from "./result-row";
import type { Results } from "./use-results";

const idOf = ({ item }: Found): number => item.id;

export function ResultList({
  results: { matches, shownQuery },
  openId,
}: {
  results: Results;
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
