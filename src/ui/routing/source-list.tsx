import clsx from "clsx";
import { ChevronRight, SearchX } from "lucide-react";
import { memo, type ReactNode } from "react";
import { IconButton } from "../kit/button";
import { FilterBox } from "../kit/controls";
import { EmptyState } from "../kit/states";
import { VirtualList } from "../kit/virtual-list";
import { DragArea } from "./drag-area";
import { SourceRow } from "./source-row";
import { keyOfSource, type ListedSource } from "./sources";
import { useSourceRows } from "./use-source-rows";

type SourceListProps = { sources: ListedSource[]; unfolded?: boolean; isHighlighted?(source: ListedSource): boolean };

/** The sources to drag from, with a filter, and folders that fold. */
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
