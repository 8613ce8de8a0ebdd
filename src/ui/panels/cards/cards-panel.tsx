import type { ReactNode } from "react";
import type { BodyProps } from "../body-props";
import { SteadyItems } from "../steady-items";
import { type SteadyList, useSteadyList } from "../use-steady-list";
import { Card } from "./card";
import { useCardGrid } from "./use-card-grid";

export function CardsPanel({ display, empty, seen }: BodyProps): ReactNode {
  const list = useSteadyList(display.id, seen);
  return (
    <SteadyItems list={list} empty={empty}>
      <CardGrid label={`Items in ${display.name}`} list={list} />
    </SteadyItems>
  );
}

function CardGrid({ label, list }: { label: string; list: SteadyList }): ReactNode {
  const { cells, height, keep } = useCardGrid(list);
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
            onFocus={() => keep(item.id)}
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
