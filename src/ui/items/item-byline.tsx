import { Star } from "lucide-react";
import type { ReactNode } from "react";
import type { ListedItem } from "@/server/api/types";
import { ProviderIcon } from "../providers/provider-icon";
import { useIconPath } from "../providers/use-icon-path";
import { RelativeTime } from "../time/relative-time";

export function ItemByline({ item, author }: { item: ListedItem; author?: ReactNode }): ReactNode {
  const names = (item.sources ?? [item]).map(({ provider }) => provider.name).join(", ");
  const iconPath = useIconPath(item.providerId);
  return (
    <span className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
      {/* Grey until its row is pointed at, since colour means state. */}
      <ProviderIcon
        provider={{ plugin: item.provider.plugin, iconPath }}
        className="size-3! not-group-hover/item:[&>img]:grayscale"
      />
      <span className="truncate" title={item.sources && names}>
        {item.sources && <span className="font-medium">{item.sources.length} sources: </span>}
        {names}
        {author && <> · {author}</>}
      </span>
      <span aria-hidden="true">·</span>
      <RelativeTime iso={item.date} />
      {item.starred && <Star role="img" aria-label="Starred" className="size-3 fill-current text-warn" />}
    </span>
  );
}
