import clsx from "clsx";
import { Newspaper } from "lucide-react";
import { memo, type ReactNode, useState } from "react";
import type { Item } from "@/server/api/types";
import { AddressLink } from "../../kit/address-link";
import { headline } from "../../reader/headline";
import { useRemotePictures } from "../../settings/use-remote-pictures";
import { ItemByline } from "../item-byline";

export const Card = memo(function Card({ item }: { item: Item }): ReactNode {
  return (
    <AddressLink href={`?item=${item.id}`} className="block h-full rounded-xl p-1.5 -outline-offset-2 hover:bg-wash">
      <Picture key={item.image} item={item} />
      <span
        dir="auto"
        className={clsx("wrap-anywhere mt-2 line-clamp-2 text-base", item.read ? "text-muted" : "font-medium")}
      >
        {headline(item)}
      </span>
      <ItemByline item={item} />
    </AddressLink>
  );
});

/** With no picture, or one that fails, the item's first words take its place. */
function Picture({ item }: { item: Item }): ReactNode {
  const [failed, setFailed] = useState(false);
  const remotePictures = useRemotePictures();
  const words = item.title && item.excerpt;
  return (
    <span aria-hidden="true" className="grid aspect-video place-items-center overflow-hidden rounded-lg bg-wash">
      {item.image && remotePictures && !failed ? (
        <img
          src={item.image}
          alt=""
          loading="lazy"
          decoding="async"
          referrerPolicy="no-referrer"
          onError={() => setFailed(true)}
          className="aspect-video w-full object-cover"
        />
      ) : words ? (
        <span dir="auto" className="wrap-anywhere line-clamp-4 w-full px-3 text-muted text-xs">
          {words}
        </span>
      ) : (
        <Newspaper className="size-6 text-faint" />
      )}
    </span>
  );
}
