import { ArrowUp } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../kit/button";
import { Loaded } from "../kit/states";
import type { StableList } from "./use-steady-list";

type StableListFrameProps = { list: StableList; empty: ReactNode; children: ReactNode };

/** What surrounds a panel's items, however they are drawn: its states, and the pill for those that wait. */
export function StableListFrame({ list, empty, children }: StableListFrameProps): ReactNode {
  const { query, shown, waiting, showWaiting } = list;
  return (
    <div className="relative flex min-h-0 flex-1 flex-col">
      {waiting > 0 && (
        <button
          type="button"
          onClick={showWaiting}
          className="absolute inset-x-0 top-2 z-10 mx-auto flex h-7 w-fit animate-appear items-center gap-1 rounded-full bg-accent-solid pr-3 pl-2.5 font-medium text-white text-xs tabular-nums shadow-float"
        >
          <ArrowUp className="size-3.5" />
          {waiting} new
        </button>
      )}
      <Loaded queries={[query]}>{shown.length === 0 ? empty : children}</Loaded>
      {query.isFetchNextPageError && (
        <Button variant="ghost" className="mx-1.5 mb-1.5" onClick={() => query.fetchNextPage()}>
          Older items did not load. Try again
        </Button>
      )}
    </div>
  );
}
