import clsx from "clsx";
import { ListFilter, X } from "lucide-react";
import { type MouseEvent, type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { LazyFilterDialog } from "../filters/lazy-filter-dialog";
import { unmap } from "./mapping-edits";
import { SourceIcon } from "./source-icon";
import type { Route } from "./use-routes";

const SHOWN_AT_FIRST = 6;

type MappingChipsProps = { display: Display; routes: Route[]; isLit?(route: Route): boolean; className?: string };

/** What is mapped to a display, a chip for each mapping. */
export function MappingChips({ display, routes, isLit, className }: MappingChipsProps): ReactNode {
  const [all, setAll] = useState(false);
  const [filtering, setFiltering] = useState<number>();
  // The latest are those shown, so that a drop is always seen to land.
  const shown = all ? routes : routes.slice(-SHOWN_AT_FIRST);
  const hidesLit = routes.some((route) => !shown.includes(route) && isLit?.(route));

  function remove(event: MouseEvent, route: Route): void {
    // The button is about to vanish, and the keyboard's place would go with it.
    event.currentTarget.closest("section")?.focus({ preventScroll: true });
    void unmap(route, display);
  }

  return (
    <ul aria-label={`Mapped to ${display.name}`} className={clsx("flex flex-wrap gap-1.5", className)}>
      {shown.map((route) => (
        <li
          key={route.mapping.id}
          className={clsx(
            "flex max-w-full items-center gap-1.5 rounded-md pl-1.5 text-xs",
            isLit?.(route) ? "bg-accent/10 text-accent" : "bg-wash",
          )}
        >
          <SourceIcon source={route.source} className="size-3.5 text-muted" />
          <span className="max-w-48 truncate font-medium">{route.source.name}</span>
          <button
            type="button"
            title={route.mapping.filter ?? "Add a filter"}
            aria-label={`Filter ${route.source.name} for ${display.name}${route.mapping.filter ? `: ${route.mapping.filter}` : ""}`}
            onClick={() => setFiltering(route.mapping.id)}
            className="-mx-0.5 flex h-6 min-w-6 shrink-4 items-center gap-1 rounded-md px-1.5 text-muted hover:bg-wash hover:text-ink pointer-coarse:h-7"
          >
            <ListFilter className={clsx("size-3", route.mapping.filter && "text-accent")} />
            {route.mapping.filter && <code className="max-w-48 truncate">{route.mapping.filter}</code>}
          </button>
          <button
            type="button"
            aria-label={`Unmap ${route.source.name} from ${display.name}`}
            onClick={(event) => remove(event, route)}
            className="-ml-1 grid size-6 shrink-0 place-items-center rounded-md text-muted hover:bg-wash hover:text-ink pointer-coarse:size-7"
          >
            <X className="size-3" />
          </button>
          {filtering === route.mapping.id && (
            <LazyFilterDialog route={route} display={display} onClose={() => setFiltering(undefined)} />
          )}
        </li>
      ))}
      {routes.length > SHOWN_AT_FIRST && (
        <li className="flex">
          <button
            type="button"
            className={clsx(
              "min-h-6 rounded-md px-1.5 text-xs",
              hidesLit ? "bg-accent/10 text-accent" : "text-muted hover:text-ink",
            )}
            onClick={() => setAll(!all)}
          >
            {all ? "Show fewer" : `${routes.length - shown.length} more`}
          </button>
        </li>
      )}
    </ul>
  );
}
