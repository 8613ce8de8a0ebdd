import { type RefObject, useRef, useState } from "react";

type Pager = { ref: RefObject<HTMLDivElement | null>; page: number; onScroll(): void; turnTo(panelId: number): void };

/** Which child of a row that scrolls sideways, a child at a time, is in view. */
export function usePager(): Pager {
  const ref = useRef<HTMLDivElement>(null);
  const [page, setPage] = useState(0);
  return {
    ref,
    page,
    onScroll(): void {
      const row = ref.current;
      if (row) setPage(Math.round((row.scrollLeft / row.scrollWidth) * row.childElementCount));
    },
    turnTo(panelId): void {
      ref.current?.querySelector(`[data-cell="${panelId}"]`)?.scrollIntoView({ inline: "center", block: "nearest" });
    },
  };
}
