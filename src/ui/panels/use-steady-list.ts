import type { UseInfiniteQueryResult } from "@tanstack/react-query";
import { type RefObject, useCallback, useEffect, useRef, useState } from "react";
import type { Item } from "@/server/api/types";
import { highestSeenId } from "../marks/seen-up-to";
import type { PanelBodyProps } from "./body-props";
import { type HeldList, holdBack } from "./hold-back";
import { usePanelItems } from "./use-panel-items";

const SCROLLED_PX = 8;
const NO_ITEMS: Item[] = [];

export type StableList = HeldList & {
  query: UseInfiniteQueryResult<Item[]>;
  scrollRef: RefObject<HTMLDivElement | null>;
  onScroll(): void;
  loadMore(): void;
  showWaiting(): void;
};

/** Arrivals have pushed the row with the keyboard's focus to the lower edge, and more of them would take it away. */
function isFocusAtEdge(list: HTMLElement): boolean {
  const row = list.querySelector(":focus-visible");
  return !!row && row.getBoundingClientRect().bottom > list.getBoundingClientRect().bottom;
}

function isInUse(list: HTMLElement): boolean {
  const selection = getSelection();
  const selecting = !!selection && !selection.isCollapsed && list.contains(selection.anchorNode);
  return list.scrollTop > SCROLLED_PX || selecting || isFocusAtEdge(list);
}

/** A panel's items, as a list that holds still while it is scrolled, has text selected, or would lose the focus. */
export function useStableList(displayId: number, seenUpTo: PanelBodyProps["seenUpTo"]): StableList {
  const scrollRef = useRef<HTMLDivElement>(null);
  const [inUse, setInUse] = useState(false);
  const query = usePanelItems(displayId, inUse);
  const { data: loaded = NO_ITEMS, hasNextPage, isFetching, isError, fetchNextPage } = query;

  const [list, setList] = useState({ loaded, inUse, shown: loaded, waiting: 0 });
  if (list.loaded !== loaded || list.inUse !== inUse) {
    setList({ loaded, inUse, ...holdBack(inUse ? list.shown : [], loaded, hasNextPage) });
  }
  // An emptied list is unmounted without a last scroll event.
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
