import { ArrowUp } from "lucide-react";
import type { ReactNode } from "react";
import type { Display, Item } from "@/server/api/types";
import { Button } from "../kit/button";
import { Loaded } from "../kit/states";
import { VirtualList } from "../kit/virtual-list";
import { ItemRow } from "./item-row";
import { useSteadyList } from "./use-steady-list";

const idOf = (item: Item): number => item.id;

export function ListPanel({ display, empty }: { display: Display; empty: ReactNode }): ReactNode {
  const { query, shown, waiting, scrollRef, onScroll, loadMore, showWaiting } = useSteadyList(display.id);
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
      <Loaded queries={[query]}>
        {shown.length === 0 ? (
          empty
        ) : (
          <VirtualList
            label={`Items in ${display.name}`}
            rows={shown}
            keyOf={idOf}
            rowHeight={58}
            scrollRef={scrollRef}
            onScroll={onScroll}
            onNearEnd={loadMore}
            className="mask-b-from-[calc(100%-1.25rem)] scroll-pb-5 px-1.5 pb-3"
          >
            {(item) => <ItemRow item={item} />}
          </VirtualList>
        )}
      </Loaded>
      {query.isFetchNextPageError && (
        <Button variant="ghost" className="mx-1.5 mb-1.5" onClick={() => query.fetchNextPage()}>
          Older items did not load. Try again
        </Button>
      )}
    </div>
  );
}
