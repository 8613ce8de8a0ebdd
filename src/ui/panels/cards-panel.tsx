import { useVirtualizer } from "@tanstack/react-virtual";
import { Newspaper } from "lucide-react";
import { type CSSProperties, memo, type ReactNode, useEffect, useLayoutEffect, useState } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { useRemotePictures } from "../api/lists";
import { ItemLink } from "../items/item-link";
import { useSize } from "../kit/measure";
import type { PanelBodyProps } from "./panel-items";
import { type StableList, StableListFrame, useStableList } from "./stable-list";

const NARROWEST_CARD_PX = 150;
const WIDE_PANEL = { from: 700, narrowestCard: 220 };
/** The height of a card below its image: two lines of title, the byline and the padding. */
const CAPTION_HEIGHT_REM = 4.75;

type Cell = { item: Item; index: number; box: CSSProperties };
type CardLayout = { cells: Cell[]; height: number; setFocusedId(id: number): void };

/**
 * Computes the positions of the visible cards, and of the focused card wherever it is. The cards are siblings and are
 * not grouped into rows, so that a new item moves them without remounting any.
 */
function useCardGrid({ shown, scrollRef, loadMore }: StableList): CardLayout {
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
  // biome-ignore lint/correctness/useExhaustiveDependencies: the virtualizer caches the row height until measured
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

export function CardsPanel({ display, empty, seenUpTo }: PanelBodyProps): ReactNode {
  const list = useStableList(display.id, seenUpTo);
  return (
    <StableListFrame list={list} empty={empty}>
      <CardGrid label={`Items in ${display.name}`} list={list} />
    </StableListFrame>
  );
}

function CardGrid({ label, list }: { label: string; list: StableList }): ReactNode {
  const { cells, height, setFocusedId } = useCardGrid(list);
  return (
    <div
      ref={list.scrollRef}
      data-item-list
      onScroll={list.onScroll}
      className="mask-b-from-[calc(100%-1.25rem)] min-h-0 flex-1 scroll-pb-5 overflow-y-auto px-2.5 pb-3 [overflow-anchor:none] [scrollbar-gutter:stable]"
    >
      <ul aria-label={label} className="relative" style={{ height }}>
        {cells.map(({ item, index, box }) => (
          <li
            key={item.id}
            aria-posinset={index + 1}
            aria-setsize={list.shown.length}
            onFocus={() => setFocusedId(item.id)}
            className="absolute"
            style={box}
          >
            <Card item={item} />
          </li>
        ))}
      </ul>
    </div>
  );
}

const Card = memo(function Card({ item }: { item: ListedItem }): ReactNode {
  return (
    <ItemLink item={item} picture={<Picture key={item.image} item={item} />} className="h-full rounded-xl p-1.5" />
  );
});

/** A card's image. If there is none, or it fails to load, the start of the item's text is shown instead. */
function Picture({ item }: { item: Item }): ReactNode {
  const [failed, setFailed] = useState(false);
  const remotePictures = useRemotePictures();
  const image = remotePictures && !failed && item.image;
  return (
    <span aria-hidden="true" className="mb-2 grid aspect-video place-items-center overflow-hidden rounded-lg bg-wash">
      {image ? (
        <img
          src={image}
          alt=""
          loading="lazy"
          decoding="async"
          referrerPolicy="no-referrer"
          onError={() => setFailed(true)}
          className="aspect-video w-full object-cover group-data-read/item:opacity-60"
        />
      ) : (
        <PicturePlaceholder item={item} />
      )}
    </span>
  );
}

function PicturePlaceholder({ item }: { item: Item }): ReactNode {
  // An item without a title already shows its excerpt as the headline.
  if (!item.title || !item.excerpt) return <Newspaper className="size-6 text-faint" />;
  return (
    <span dir="auto" className="wrap-anywhere line-clamp-4 w-full px-3 text-muted text-xs">
      {item.excerpt}
    </span>
  );
}
