import { type RefObject, useRef, useState } from "react";

type Pager = { ref: RefObject<HTMLDivElement | null>; page: number; onScroll(): void; turnTo(page: number): void };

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
    turnTo(index): void {
      ref.current?.children[index]?.scrollIntoView({ inline: "center", block: "nearest" });
    },
  };
}
