import type { ReactNode } from "react";
import type { PanelBodyProps } from "../body-props";
import { StableListFrame } from "../steady-items";
import { type StableList, useStableList } from "../use-steady-list";
import { Card } from "./card";
import { useCardGrid } from "./use-card-grid";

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
