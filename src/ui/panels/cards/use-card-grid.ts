import { useVirtualizer } from "@tanstack/react-virtual";
import { type CSSProperties, useEffect, useLayoutEffect, useState } from "react";
import type { Item } from "@/server/api/types";
import { useSize } from "../use-size";
import type { StableList } from "../use-steady-list";

const NARROWEST_CARD_PX = 150;
const WIDE_PANEL = { from: 700, narrowestCard: 220 };
/** Two lines of title, the byline and the padding. */
const CAPTION_HEIGHT_REM = 4.75;

type Cell = { item: Item; index: number; box: CSSProperties };
type CardLayout = { cells: Cell[]; height: number; setFocusedId(id: number): void };

/**
 * Places the cards in view, and the one to `keep` because it has the focus. They are siblings and not grouped in rows,
 * so that an arrival moves them without drawing any afresh.
 */
export function useCardGrid({ shown, scrollRef, loadMore }: StableList): CardLayout {
  const [focusedId, setFocusedId] = useState<number>();
  const panel = useSize(scrollRef);
  const narrowest = panel.width < WIDE_PANEL.from ? NARROWEST_CARD_PX : WIDE_PANEL.narrowestCard;
  const columns = Math.max(1, Math.floor(panel.width / narrowest));
  const width = panel.width / columns;
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const height = Math.round((width * 9) / 16 + CAPTION_HEIGHT_REM * rem);
  const rows = Math.ceil(shown.length / columns);

  const virtualizer = useVirtualizer({
    count: rows,
    overscan: 2,
    useFlushSync: false,
    estimateSize: () => height,
    getScrollElement: () => scrollRef.current,
  });
  // biome-ignore lint/correctness/useExhaustiveDependencies: the virtualizer remembers the height that it was last told
  useLayoutEffect(() => virtualizer.measure(), [virtualizer, height]);

  const inView = new Set(panel.width ? virtualizer.getVirtualItems().map((row) => row.index) : []);
  const nearEnd = inView.has(rows - 1);
  useEffect(() => {
    if (nearEnd) loadMore();
  }, [nearEnd, loadMore]);

  const cells = shown.flatMap((item, index) => {
    const row = Math.floor(index / columns);
    if (!inView.has(row) && item.id !== focusedId) return [];
    return { item, index, box: { top: row * height, left: (index % columns) * width, width, height } };
  });
  return { cells, height: rows * height, setFocusedId };
}
