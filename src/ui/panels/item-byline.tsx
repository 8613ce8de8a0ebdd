import { Star } from "lucide-react";
import type { ReactNode } from "react";
import type { Item } from "@/server/api/types";
import { RelativeTime } from "../time/relative-time";

export function ItemByline({ item }: { item: Item }): ReactNode {
  return (
    <span className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
      {item.starred && <Star role="img" aria-label="Starred" className="size-3 fill-current text-warn" />}
      <span className="truncate">{item.provider.name}</span>
      <span aria-hidden="true">·</span>
      <RelativeTime iso={item.date} />
    </span>
  );
}
