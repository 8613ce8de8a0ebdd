import clsx from "clsx";
import { Star } from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "@/core/alerts";
import type { ListedItem } from "@/server/api/types";
import { RelativeTime } from "../kit/time";
import { UrlStateLink } from "../kit/url-state";
import { ProviderIcon, useIconPath } from "../providers/provider-icon";

type ItemLinkProps = {
  item: ListedItem;
  className: string;
  /** True if this item is open in the reader beside the list. */
  open?: boolean;
  picture?: ReactNode;
  /** Search results pass `title`, `snippet` and `author` with the matching words highlighted. */
  title?: ReactNode;
  snippet?: ReactNode;
  author?: ReactNode;
};

/**
 * A link that opens an item in the reader. List rows, cards and search results all use it. The keyboard shortcuts find
 * items through its data attributes.
 */
export function ItemLink({ item, className, open, picture, title, snippet, author }: ItemLinkProps): ReactNode {
  return (
    <UrlStateLink
      opens="item"
      to={item.id}
      aria-current={open || undefined}
      data-item-id={item.id}
      data-read={item.read || undefined}
      data-starred={item.starred || undefined}
      data-copies={item.sources?.map(({ id }) => id).join(",")}
      className={clsx("group/item relative block -outline-offset-2", open ? "bg-accent/8" : "hover:bg-wash", className)}
    >
      {picture}
      <span
        dir="auto"
        className={clsx("wrap-anywhere line-clamp-2 text-base", item.read ? "text-muted" : "font-medium")}
      >
        {title ?? headline(item)}
      </span>
      {snippet && (
        <span dir="auto" className="wrap-anywhere mt-0.5 line-clamp-2 text-muted">
          {snippet}
        </span>
      )}
      <ItemByline item={item} author={author} />
      {item.read && <span className="sr-only">Read</span>}
    </UrlStateLink>
  );
}

function ItemByline({ item, author }: { item: ListedItem; author?: ReactNode }): ReactNode {
  const names = (item.sources ?? [item]).map(({ provider }) => provider.name).join(", ");
  const iconPath = useIconPath(item.providerId);
  return (
    <span className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
      {/* The icon is grey until the row is hovered, because colour is reserved for showing status. */}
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
