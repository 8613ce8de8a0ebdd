import { memo, type ReactNode } from "react";
import type { ListedItem } from "@/server/api/types";
import { ItemLink } from "../../items/item-link";

export const ItemRow = memo(function ItemRow({ item }: { item: ListedItem }): ReactNode {
  return <ItemLink item={item} className="rounded-lg px-2.5 py-2" />;
});
