import { Newspaper } from "lucide-react";
import { memo, type ReactNode, useState } from "react";
import type { Item, ListedItem } from "@/server/api/types";
import { ItemLink } from "../../items/item-link";
import { useRemotePictures } from "../../settings/use-remote-pictures";

export const Card = memo(function Card({ item }: { item: ListedItem }): ReactNode {
  return (
    <ItemLink item={item} picture={<Picture key={item.image} item={item} />} className="h-full rounded-xl p-1.5" />
  );
});

/** With no picture, or one that fails, the item's first words take its place. */
function Picture({ item }: { item: Item }): ReactNode {
  const [failed, setFailed] = useState(false);
  const remotePictures = useRemotePictures();
  const excerpt = item.title && item.excerpt;
  return (
    <span aria-hidden="true" className="mb-2 grid aspect-video place-items-center overflow-hidden rounded-lg bg-wash">
      {item.image && remotePictures && !failed ? (
        <img
          src={item.image}
          alt=""
          loading="lazy"
          decoding="async"
          referrerPolicy="no-referrer"
          onError={() => setFailed(true)}
          className="aspect-video w-full object-cover group-data-read/item:opacity-60"
        />
      ) : excerpt ? (
        <span dir="auto" className="wrap-anywhere line-clamp-4 w-full px-3 text-muted text-xs">
          {excerpt}
        </span>
      ) : (
        <Newspaper className="size-6 text-faint" />
      )}
    </span>
  );
}
