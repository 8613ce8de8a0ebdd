// Keeps a list or a grid of cards from jumping when new items arrive while the user is reading it.
import type { UseInfiniteQueryResult } from "@tanstack/react-query";
import { ArrowUp } from "lucide-react";
import { type ReactNode, type RefObject, useCallback, useEffect, useRef, useState } from "react";
import type { Item } from "@/server/api/types";
import { newestFirst } from "../items/item-cache";
import { Button } from "../kit/button";
import { Loaded } from "../kit/states";
import { type PanelBodyProps, usePanelItems } from "./panel-items";

const SCROLLED_PX = 8;
const NO_ITEMS: Item[] = [];

type HeldList = { shown: Item[]; waiting: number };

/**
 * Returns the rows to show while the user is reading a list. The rows already shown keep their order, take any updates,
 * and are followed by newly loaded older rows. Items that would push them down are only counted, as `waiting`.
 */
function holdBack(shown: Item[], loaded: Item[], hasMore: boolean): HeldList {
  const lastShown = shown.at(-1);
  if (!lastShown) return { shown: loaded, waiting: 0 };

  const current = new Map(loaded.map((item) => [item.id, item]));
  const lastLoaded = loaded.at(-1);
  // After a refetch, new items can have pushed a shown row beyond the loaded pages. That row was not deleted, so keep
  // it.
  const beyondLoaded = (item: Item): boolean => hasMore && !!lastLoaded && newestFirst(item, lastLoaded) > 0;
  const kept = shown.flatMap((item) => current.get(item.id) ?? (beyondLoaded(item) ? item : []));

  const shownIds = new Set(shown.map((item) => item.id));
  const unseen = loaded.filter((item) => !shownIds.has(item.id));
  const older = unseen.filter((item) => newestFirst(item, lastShown) > 0);
  return { shown: [...kept, ...older], waiting: unseen.length - older.length };
}

/**
 * Returns the highest id that "mark all as read" may include, so that items waiting behind the "N new" button stay
 * unread. It returns undefined, which means no limit, if no row is shown. It also does so if no loaded item has a
 * higher id than the rows shown and there are more pages: pages are ordered by date, so an older one can contain higher
 * ids.
 */
function highestSeenId(shown: Item[], loaded: Item[], hasMore: boolean): number | undefined {
  const highest = shown.reduce((id, item) => Math.max(id, item.id), 0);
  const firstUnseen = loaded.reduce((id, item) => (item.id > highest ? Math.min(id, item.id) : id), Infinity);
  if (highest === 0) return undefined;
  if (firstUnseen < Infinity) return firstUnseen - 1;
  return hasMore ? undefined : highest;
}

export type StableList = HeldList & {
  query: UseInfiniteQueryResult<Item[]>;
  scrollRef: RefObject<HTMLDivElement | null>;
  onScroll(): void;
  loadMore(): void;
  showWaiting(): void;
};

/**
 * Returns whether the row with the keyboard focus reaches past the list's bottom edge, so that more new items would
 * push it out of view.
 */
function isFocusAtEdge(list: HTMLElement): boolean {
  const row = list.querySelector(":focus-visible");
  return !!row && row.getBoundingClientRect().bottom > list.getBoundingClientRect().bottom;
}

function isInUse(list: HTMLElement): boolean {
  const selection = getSelection();
  const selecting = !!selection && !selection.isCollapsed && list.contains(selection.anchorNode);
  return list.scrollTop > SCROLLED_PX || selecting || isFocusAtEdge(list);
}

/**
 * Returns a panel's items as a list that does not jump while it is in use. New items are held back while the list is
 * scrolled down, has text selected, or is about to push the focused row out of view.
 */
export function useStableList(displayId: number, seenUpTo: PanelBodyProps["seenUpTo"]): StableList {
  const scrollRef = useRef<HTMLDivElement>(null);
  const [inUse, setInUse] = useState(false);
  const query = usePanelItems(displayId, inUse);
  const { data: loaded = NO_ITEMS, hasNextPage, isFetching, isError, fetchNextPage } = query;

  const [list, setList] = useState({ loaded, inUse, shown: loaded, waiting: 0 });
  if (list.loaded !== loaded || list.inUse !== inUse) {
    setList({ loaded, inUse, ...holdBack(inUse ? list.shown : [], loaded, hasNextPage) });
  }
  // A list that becomes empty is unmounted without a final scroll event, so `inUse` has to be reset here.
  if (inUse && loaded.length === 0) setInUse(false);

  useEffect(() => {
    seenUpTo.current = highestSeenId(list.shown, list.loaded, hasNextPage);
  }, [seenUpTo, list, hasNextPage]);

  const checkUse = useCallback(() => setInUse(!!scrollRef.current && isInUse(scrollRef.current)), []);
  useEffect(() => {
    document.addEventListener("selectionchange", checkUse);
    return () => document.removeEventListener("selectionchange", checkUse);
  }, [checkUse]);

  const newestId = loaded[0]?.id;
  useEffect(() => {
    if (newestId && (inUse || scrollRef.current?.matches(":focus-within"))) checkUse();
  }, [newestId, inUse, checkUse]);

  const loadMore = useCallback(() => {
    if (hasNextPage && !isFetching && !isError) void fetchNextPage();
  }, [hasNextPage, isFetching, isError, fetchNextPage]);

  function showWaiting(): void {
    getSelection()?.removeAllRanges();
    scrollRef.current?.scrollTo({ top: 0 });
    scrollRef.current?.closest("section")?.focus({ preventScroll: true });
    setInUse(false);
  }

  return { query, shown: list.shown, waiting: list.waiting, scrollRef, onScroll: checkUse, loadMore, showWaiting };
}

type StableListFrameProps = { list: StableList; empty: ReactNode; children: ReactNode };

/** Wraps a list or a grid of cards with its loading and empty states, and the "N new" button for held-back items. */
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
