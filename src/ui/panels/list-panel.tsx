import { memo, type ReactNode } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { ItemLink } from "../items/item-link";
import { VirtualList } from "../kit/virtual-list";
import type { PanelBodyProps } from "./panel-items";
import { StableListFrame, useStableList } from "./stable-list";

const ItemRow = memo(function ItemRow({ item }: { item: ListedItem }): ReactNode {
  return <ItemLink item={item} className="rounded-lg px-2.5 py-2" />;
});

const idOf = (item: Item): number => item.id;

export function ListPanel({ display, empty, seenUpTo }: PanelBodyProps): ReactNode {
  const list = useStableList(display.id, seenUpTo);
  return (
    <StableListFrame list={list} empty={empty}>
      <VirtualList
        ofItems
        label={`Items in ${display.name}`}
        rows={list.shown}
        keyOf={idOf}
        rowHeight={58}
        scrollRef={list.scrollRef}
        onScroll={list.onScroll}
        onNearEnd={list.loadMore}
        className="mask-b-from-[calc(100%-1.25rem)] scroll-pb-5 px-1.5 pb-3"
      >
        {(item) => <ItemRow item={item} />}
      </VirtualList>
    </StableListFrame>
  );
}
