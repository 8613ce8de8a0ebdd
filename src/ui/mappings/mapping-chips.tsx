import clsx from "clsx";
import { ListFilter, X } from "lucide-react";
import { type MouseEvent, type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { onDemand } from "../kit/on-demand";
import { type ResolvedMapping, removeMapping } from "./graph";
import { SourceIcon } from "./sources";

const LazyFilterDialog = onDemand(async () => (await import("./filter-dialog")).FilterDialog);

const SHOWN_AT_FIRST = 6;

type MappingChipsProps = {
  display: Display;
  mappings: ResolvedMapping[];
  isHighlighted?(resolved: ResolvedMapping): boolean;
  className?: string;
};

/** Shows a chip for each mapping to a display, with buttons to filter and to remove the mapping. */
export function MappingChips({ display, mappings, isHighlighted, className }: MappingChipsProps): ReactNode {
  const [all, setAll] = useState(false);
  const [filtering, setFiltering] = useState<number>();
  // Until the user expands the list, show the newest mappings, so that the result of a drop is always visible.
  const shown = all ? mappings : mappings.slice(-SHOWN_AT_FIRST);
  const hidesHighlighted = mappings.some((resolved) => !shown.includes(resolved) && isHighlighted?.(resolved));

  function remove(event: MouseEvent, resolved: ResolvedMapping): void {
    // The button is about to be removed, so move the focus to the card before it is lost.
    event.currentTarget.closest("section")?.focus({ preventScroll: true });
    void removeMapping(resolved, display);
  }

  return (
    <ul aria-label={`Mapped to ${display.name}`} className={clsx("flex flex-wrap gap-1.5", className)}>
      {shown.map((chip) => (
        <li
          key={chip.mapping.id}
          className={clsx(
            "flex max-w-full items-center gap-1.5 rounded-md pl-1.5 text-xs",
            isHighlighted?.(chip) ? "bg-accent/10 text-accent" : "bg-wash",
          )}
        >
          <SourceIcon source={chip.source} className="size-3.5 text-muted" />
          <span className="max-w-48 truncate font-medium">{chip.source.name}</span>
          <button
            type="button"
            title={chip.mapping.filter ?? "Add a filter"}
            aria-label={`Filter ${chip.source.name} for ${display.name}${chip.mapping.filter ? `: ${chip.mapping.filter}` : ""}`}
            onClick={() => setFiltering(chip.mapping.id)}
            className="-mx-0.5 flex h-6 min-w-6 shrink-4 items-center gap-1 rounded-md px-1.5 text-muted hover:bg-wash hover:text-ink pointer-coarse:h-7"
          >
            <ListFilter className={clsx("size-3", chip.mapping.filter && "text-accent")} />
            {chip.mapping.filter && <code className="max-w-48 truncate">{chip.mapping.filter}</code>}
          </button>
          <button
            type="button"
            aria-label={`Unmap ${chip.source.name} from ${display.name}`}
            onClick={(event) => remove(event, chip)}
            className="-ml-1 grid size-6 shrink-0 place-items-center rounded-md text-muted hover:bg-wash hover:text-ink pointer-coarse:size-7"
          >
            <X className="size-3" />
          </button>
          {filtering === chip.mapping.id && (
            <LazyFilterDialog resolved={chip} display={display} onClose={() => setFiltering(undefined)} />
          )}
        </li>
      ))}
      {mappings.length > SHOWN_AT_FIRST && (
        <li className="flex">
          <button
            type="button"
            className={clsx(
              "min-h-6 rounded-md px-1.5 text-xs",
              hidesHighlighted ? "bg-accent/10 text-accent" : "text-muted hover:text-ink",
            )}
            onClick={() => setAll(!all)}
          >
            {all ? "Show fewer" : `${mappings.length - shown.length} more`}
          </button>
        </li>
      )}
    </ul>
  );
}
