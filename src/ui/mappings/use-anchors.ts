import { type RefObject, useEffect, useState } from "react";

/** Where wires end, in pixels from the top of the board. `hidden` marks a display that is scrolled out of view. */
export type Anchors = {
  sources: Map<string, { y: number; folded: boolean }>;
  displays: Map<number, { y: number; hidden: boolean }>;
};

/** A wire meets a display's card level with its name. */
const CARD_ANCHOR_PX = 19;

function measure(board: HTMLElement): Anchors {
  const { top, height } = board.getBoundingClientRect();
  const anchors: Anchors = { sources: new Map(), displays: new Map() };

  const rows = board.querySelectorAll<HTMLElement>("[data-source]");
  const view = rows[0]?.closest("ul")?.parentElement?.getBoundingClientRect();
  for (const row of rows) {
    const box = row.getBoundingClientRect();
    const middle = box.top + box.height / 2;
    if (view && middle > view.top && middle < view.bottom)
      anchors.sources.set(row.dataset.source ?? "", { y: middle - top, folded: "folded" in row.dataset });
  }
  for (const card of board.querySelectorAll<HTMLElement>("[data-display]")) {
    const exact = card.getBoundingClientRect().top + CARD_ANCHOR_PX - top;
    const y = Math.min(Math.max(exact, 0), height);
    anchors.displays.set(Number(card.dataset.display), { y, hidden: y !== exact });
  }
  return anchors;
}

/** Follows the rows and cards of the board as its two columns scroll, change and resize. */
export function useAnchors(boardRef: RefObject<HTMLElement | null>): Anchors | undefined {
  const [anchors, setAnchors] = useState<Anchors>();

  useEffect(() => {
    const board = boardRef.current;
    if (!board) return;
    let frame = 0;
    const schedule = (): void => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => setAnchors(measure(board)));
    };

    const resizes = new ResizeObserver(schedule);
    resizes.observe(board);
    const mutations = new MutationObserver(schedule);
    // The wires themselves are left out, as drawing them would ask for another measurement.
    for (const column of board.querySelectorAll(":scope > div")) {
      mutations.observe(column, { subtree: true, childList: true, attributeFilter: ["style"] });
    }
    board.addEventListener("scroll", schedule, { capture: true, passive: true });
    return () => {
      cancelAnimationFrame(frame);
      resizes.disconnect();
      mutations.disconnect();
      board.removeEventListener("scroll", schedule, { capture: true });
    };
  }, [boardRef]);

  return anchors;
}
