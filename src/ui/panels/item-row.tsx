import clsx from "clsx";
import { Star } from "lucide-react";
import { memo, type ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { AddressLink } from "../kit/address-link";
import { headline } from "../reader/headline";
import { RelativeTime } from "../time/relative-time";

export const ItemRow = memo(function ItemRow({ item }: { item: Item }): ReactNode {
  return (
    <AddressLink href={`?item=${item.id}`} className="block rounded-lg px-2.5 py-2 -outline-offset-2 hover:bg-wash">
      <span
        dir="auto"
        className={clsx("wrap-anywhere line-clamp-2 text-base", item.read ? "text-muted" : "font-medium")}
      >
        {headline(item)}
      </span>
      <span className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
        {item.starred && <Star role="img" aria-label="Starred" className="size-3 fill-current text-warn" />}
        <span className="truncate">{item.provider.name}</span>
        <span aria-hidden="true">·</span>
        <RelativeTime iso={item.date} />
      </span>
    </AddressLink>
  );
});
