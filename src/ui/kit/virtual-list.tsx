import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import clsx from "clsx";
import { type ReactNode, type RefObject, useCallback, useEffect, useRef, useState } from "react";

/** The cached heights of removed rows are deleted once the cache has this many more entries than the list has rows. */
const SPARE_HEIGHTS = 500;

type Key = string | number;

type VirtualListProps<Row> = {
  label: string;
  rows: Row[];
  /** Returns a row's key. Define it outside the component: a new function makes the list lay out every row again. */
  keyOf(row: Row): Key;
  /** An estimate in pixels. Each row is measured once it is rendered. */
  rowHeight: number;
  scrollRef?: RefObject<HTMLDivElement | null>;
  /** Set this if the rows are items, so that the keyboard shortcuts can step through them. */
  ofItems?: boolean;
  className?: string;
  onScroll?(): void;
  onNearEnd?(): void;
  children(row: Row): ReactNode;
};

/** A list that renders only the visible rows, plus the focused row even when it has scrolled out of view. */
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

  // The virtualizer remembers the height of every row that it has ever rendered, and a live list can stay open for
  // weeks. Forget the rows that are gone, so that memory does not grow.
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
