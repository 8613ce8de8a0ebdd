import { useDraggable } from "@dnd-kit/core";
import clsx from "clsx";
import { ChevronRight, GripVertical, SearchX } from "lucide-react";
import { memo, type ReactNode, useCallback, useDeferredValue, useMemo, useState } from "react";
import { IconButton } from "../kit/button";
import { FilterBox } from "../kit/fields";
import { EmptyState } from "../kit/states";
import { VirtualList } from "../kit/virtual-list";
import { HealthDot } from "../providers/health";
import { useDrag } from "./drag-and-drop";
import { DragArea } from "./drag-area";
import { findSources, keyOfSource, type ListedSource, SourceIcon } from "./sources";

/** A list with more rows than this starts with its folders collapsed, so that all the folders are visible. */
const MAX_ROWS_UNFOLDED = 30;

type SourceRows = {
  rows: ListedSource[];
  filter: string;
  setFilter(filter: string): void;
  isFolded(folder: ListedSource): boolean;
  toggle(folder: ListedSource): void;
};

/**
 * Returns the sources that match the filter box or, if that is empty, all those outside collapsed folders. The folders
 * of a long list start collapsed, unless `unfolded` is set.
 */
function useSourceRows(sources: ListedSource[], unfolded = false): SourceRows {
  const [filter, setFilter] = useState("");
  const [startsFolded] = useState(!unfolded && sources.length > MAX_ROWS_UNFOLDED);
  const [toggled, setToggled] = useState<(number | null)[]>([]);
  const deferredFilter = useDeferredValue(filter);
  const filtering = !!deferredFilter.trim();

  const rows = useMemo(() => {
    if (filtering) return findSources(sources, deferredFilter);
    const isHidden = (folderId: number | null): boolean =>
      folderId !== null && toggled.includes(folderId) !== startsFolded;
    return sources.filter((source) => source.kind !== "provider" || !isHidden(source.provider.folderId));
  }, [sources, deferredFilter, filtering, toggled, startsFolded]);

  const isFolded = ({ folderId }: ListedSource): boolean => !filtering && toggled.includes(folderId) !== startsFolded;
  const toggle = useCallback(({ folderId }: ListedSource) => {
    setToggled((ids) => (ids.includes(folderId) ? ids.filter((id) => id !== folderId) : [...ids, folderId]));
  }, []);

  return { rows, filter, setFilter, isFolded, toggle };
}

type SourceListProps = { sources: ListedSource[]; unfolded?: boolean; isHighlighted?(source: ListedSource): boolean };

/** The list of sources to drag from, with a filter box and collapsible folders. */
export function SourceList({ sources, unfolded, isHighlighted }: SourceListProps): ReactNode {
  const { rows, filter, setFilter, isFolded, toggle } = useSourceRows(sources, unfolded);
  return (
    <DragArea>
      <FilterBox label="Filter providers" value={filter} onChange={setFilter} className="mx-2 mb-1.5" />
      {rows.length === 0 && <EmptyState icon={SearchX} title="No provider matches" />}
      {rows.length > 0 && (
        <VirtualList label="Providers and folders" rows={rows} keyOf={keyOfSource} rowHeight={32} className="px-2 pb-2">
          {(source) => (
            <SourceLine
              source={source}
              folded={source.kind === "folder" && isFolded(source)}
              highlighted={isHighlighted?.(source)}
              onToggle={toggle}
            />
          )}
        </VirtualList>
      )}
    </DragArea>
  );
}

type SourceLineProps = {
  source: ListedSource;
  folded: boolean;
  highlighted?: boolean;
  onToggle(folder: ListedSource): void;
};

const SourceLine = memo(function SourceLine({ source, folded, highlighted, onToggle }: SourceLineProps): ReactNode {
  return (
    <div
      data-source={source.key}
      data-folded={folded || undefined}
      className={clsx("flex items-center", source.kind === "folder" && "mt-1.5")}
    >
      {source.kind === "folder" ? (
        <IconButton
          icon={ChevronRight}
          label={`${folded ? "Unfold" : "Fold"} ${source.name}`}
          onClick={() => onToggle(source)}
          className={clsx("w-5! *:size-3.5", !folded && "*:rotate-90")}
        />
      ) : (
        <span
          className={clsx("shrink-0", source.kind === "provider" && source.provider.folderId ? "w-3 sm:w-9" : "sm:w-5")}
        />
      )}
      <SourceRow source={source} highlighted={highlighted} />
    </div>
  );
});

function SourceRow({ source, highlighted }: { source: ListedSource; highlighted?: boolean }): ReactNode {
  const { held, pickUp, drop } = useDrag();
  const { setNodeRef, listeners } = useDraggable({ id: source.key, data: { source } });
  const isHeld = held?.source.key === source.key;

  return (
    <button
      type="button"
      ref={setNodeRef}
      {...listeners}
      aria-label={`Map ${source.name}`}
      aria-pressed={isHeld}
      onClick={(event) => (isHeld ? drop() : pickUp({ source, by: "picked", from: event.currentTarget }))}
      className={clsx(
        "group flex h-8 min-w-0 flex-1 cursor-grab touch-manipulation select-none items-center gap-2 rounded-lg pl-2 text-left -outline-offset-2 pointer-coarse:h-10",
        isHeld || highlighted ? "bg-accent/10" : "hover:bg-wash",
      )}
    >
      <SourceIcon
        source={source}
        className={clsx("@max-3xs:hidden", isHeld || highlighted ? "text-accent" : "text-muted")}
      />
      <span
        className={clsx(
          "wrap-anywhere line-clamp-1 @max-3xs:line-clamp-2 leading-4",
          source.kind !== "provider" && "font-medium",
        )}
      >
        {source.name}
      </span>
      {source.kind === "folder" && (
        <span className="@max-3xs:hidden text-muted text-xs tabular-nums">{source.size}</span>
      )}
      {source.kind === "provider" && <HealthDot health={source.provider.health} className="ml-auto" />}
      <span
        data-grip
        className={clsx(
          "grid h-full w-6 shrink-0 touch-none place-items-center text-faint",
          source.kind === "provider" ? "-ml-1.5" : "ml-auto",
        )}
      >
        <GripVertical className="size-3.5" />
      </span>
    </button>
  );
}
