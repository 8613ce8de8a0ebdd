import clsx from "clsx";
import { Star } from "lucide-react";
import { Fragment, type MouseEvent, memo, type ReactNode } from "react";
import type { Found, Highlighted } from "@/server/api/types";
import { openItem } from "../reader/address";
import { headline } from "../reader/headline";
import { RelativeTime } from "../time/relative-time";
import { searchAddress } from "./search-address";

type ResultRowProps = { found: Found; query: string; open: boolean };

export const ResultRow = memo(function ResultRow({ found, query, open }: ResultRowProps): ReactNode {
  const { item, title, author, snippet } = found;
  const lead = title ?? snippet;

  function read(event: MouseEvent): void {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    openItem(item.id);
  }

  return (
    <a
      href={`${searchAddress(query)}&item=${item.id}`}
      onClick={read}
      aria-current={open || undefined}
      data-item-id={item.id}
      data-read={item.read || undefined}
      data-starred={item.starred || undefined}
      className={clsx("block rounded-lg px-2.5 py-2 -outline-offset-2", open ? "bg-accent/8" : "hover:bg-wash")}
    >
      <span
        dir="auto"
        className={clsx("wrap-anywhere line-clamp-2 text-base", item.read ? "text-muted" : "font-medium")}
      >
        {lead ? <Marked {...lead} /> : headline(item)}
      </span>
      {title && snippet && (
        <span dir="auto" className="wrap-anywhere mt-0.5 line-clamp-2 text-muted">
          <Marked {...snippet} />
        </span>
      )}
      <span className="mt-0.5 flex items-center gap-1.5 text-muted text-xs">
        {item.starred && <Star role="img" aria-label="Starred" className="size-3 fill-current text-warn" />}
        <span className="truncate">
          {item.provider.name}
          {author && " · "}
          {author && <Marked {...author} />}
        </span>
        <span aria-hidden="true">·</span>
        <RelativeTime iso={item.date} />
      </span>
    </a>
  );
});

function Marked({ text, ranges }: Highlighted): ReactNode {
  return (
    <>
      {ranges.map(([start, end], index) => (
        <Fragment key={start}>
          {text.slice(ranges[index - 1]?.[1] ?? 0, start)}
          <mark className="-mx-px rounded-xs bg-accent/18 px-px text-ink">{text.slice(start, end)}</mark>
        </Fragment>
      ))}
      {text.slice(ranges.at(-1)?.[1] ?? 0)}
    </>
  );
}
