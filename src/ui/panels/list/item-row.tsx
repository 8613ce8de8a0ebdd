import clsx from "clsx";
import { memo, type ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { AddressLink } from "../../kit/address-link";
import { headline } from "../../reader/headline";
import { ItemByline } from "../item-byline";

export const ItemRow = memo(function ItemRow({ item }: { item: Item }): ReactNode {
  return (
    <AddressLink href={`?item=${item.id}`} className="block rounded-lg px-2.5 py-2 -outline-offset-2 hover:bg-wash">
      <span
        dir="auto"
        className={clsx("wrap-anywhere line-clamp-2 text-base", item.read ? "text-muted" : "font-medium")}
      >
        {headline(item)}
      </span>
      <ItemByline item={item} />
    </AddressLink>
  );
});
