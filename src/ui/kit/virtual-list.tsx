import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { type ReactNode, type RefObject, useCallback, useEffect, useRef, useState } from "react";

const SPARE_HEIGHTS = 500;

type Key = string | number;

type VirtualListProps<Row> = {
  label: string;
  rows: Row[];
  /** Define it outside the component: a new function measures every row again. */
  keyOf(row: Row): Key;
  /** A guess. Rows are measured once they are drawn. */
  rowHeight: number;
  scrollRef?: RefObject<HTMLDivElement | null>;
  /** Its rows are items, which the reading keys step through. */
  ofItems?: boolean;
  className?: string;
  onScroll?(): void;
  onNearEnd?(): void;
  children(row: Row): ReactNode;
};

/** Draws only the rows in view, and the one with the focus, wherever it has scrolled to. */
export function VirtualList<Row>(props: VirtualListProps<Row>): ReactNode {
  const { label, rows, keyOf, rowHeight, className, onScroll, onNearEnd, children } = props;
  const ownRef = useRef<HTMLDivElement>(null);
  const scrollRef = props.scrollRef ?? ownRef;
  const [focusedKey, setFocusedKey] = useState<Key>();
  const focused = focusedKey === undefined ? -1 : rows.findIndex((row) => keyOf(row) === focusedKey);

  const virtualizer = useVirtualizer<HTMLDivElement, HTMLLIElement>({
    count: rows.length,
    overscan: 6,
    useFlushSync: false,
    estimateSize: () => rowHeight,
    getScrollElement: () => scrollRef.current,
    getItemKey: useCallback((index: number) => keyOf(rows[index] as Row), [rows, keyOf]),
    rangeExtractor: useCallback<typeof defaultRangeExtractor>(
      (range) => {
        const indexes = defaultRangeExtractor(range);
        return focused < 0 || indexes.includes(focused) ? indexes : [...indexes, focused].sort((a, b) => a - b);
      },
      [focused],
    ),
  });

  // The virtualizer remembers the height of every row that it has drawn, and a live list is open for weeks.
  useEffect(() => {
    const heights = virtualizer.itemSizeCache;
    if (heights.size < rows.length + SPARE_HEIGHTS) return;
    const present = new Set<unknown>(rows.map(keyOf));
    for (const key of heights.keys()) if (!present.has(key)) heights.delete(key);
  }, [virtualizer, rows, keyOf]);

  const nearEnd = (virtualizer.range?.endIndex ?? -Infinity) >= rows.length - 10;
  useEffect(() => {
    if (nearEnd) onNearEnd?.();
  }, [nearEnd, onNearEnd]);

  return (
    <div
      ref={scrollRef}
      data-item-list={props.ofItems}
      onScroll={onScroll}
      className={clsx("min-h-0 flex-1 overflow-y-auto [overflow-anchor:none]", className)}
    >
      <ul aria-label={label} className="relative" style={{ height: virtualizer.getTotalSize() }}>
        {virtualizer.getVirtualItems().map(({ index, key, start }) => (
          <li
            key={key}
            ref={virtualizer.measureElement}
            data-index={index}
            aria-posinset={index + 1}
            aria-setsize={rows.length}
            onFocus={() => setFocusedKey(key as Key)}
            className="absolute inset-x-0"
            style={{ top: start }}
          >
            {children(rows[index] as Row)}
          </li>
        ))}
      </ul>
    </div>
  );
}
