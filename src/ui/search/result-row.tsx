import { Fragment, memo, type ReactNode } from "react";
import type { Found, Highlighted } from "@/server/api/types";
import { ItemLink } from "../items/item-link";

export const ResultRow = memo(function ResultRow({ found, open }: { found: Found; open: boolean }): ReactNode {
  const { item, title, author, snippet } = found;
  const lead = title ?? snippet;
  return (
    <ItemLink
      item={item}
      open={open}
      title={lead && <HighlightedText {...lead} />}
      snippet={title && snippet && <HighlightedText {...snippet} />}
      author={author && <HighlightedText {...author} />}
      className="rounded-lg px-2.5 py-2"
    />
  );
});

function HighlightedText({ text, ranges }: Highlighted): ReactNode {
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
