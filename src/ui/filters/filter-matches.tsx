import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "@/core/summary";
import type { Item } from "@/server/api/types";
import { count } from "../kit/count";
import { EmptyState } from "../kit/states";
import { RelativeTime } from "../time/relative-time";

export function FilterMatches({ items, more }: { items: Item[]; more: boolean }): ReactNode {
  if (items.length === 0) {
    return (
      <EmptyState icon={SearchX} title="No stored item matches">
        Items that arrive later still can.
      </EmptyState>
    );
  }
  return (
    <>
      <p role="status" className="eyebrow px-3 pt-2.5 pb-1">
        {more ? `The latest ${items.length} matches` : count(items.length, "match", "matches")}
      </p>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard can scroll only what it can focus */}
      <ul aria-label="Matches" tabIndex={0} className="overflow-y-auto px-3 pb-2 -outline-offset-2">
        {items.map((item) => (
          <li key={item.id} className="flex items-baseline gap-1 py-1 text-muted text-xs">
            <span dir="auto" className="mr-auto min-w-0 truncate pr-2 font-medium text-ink text-sm">
              {headline(item)}
            </span>
            <span className="max-w-32 shrink-0 truncate max-sm:hidden">{item.provider.name} ·</span>
            <RelativeTime iso={item.date} />
          </li>
        ))}
      </ul>
    </>
  );
}
