"use client";

import { Plus } from "lucide-react";
import { type DOMAttributes, type ReactNode, type SyntheticEvent, useMemo, useRef, useState } from "react";
import { coveredBy } from "@/common/coverage";
import type { Mapping } from "@/server/api/types";
import { LazyDisplayDialog } from "../../displays/lazy-display-dialog";
import { Button } from "../../kit/button";
import { FilterBox } from "../../kit/fields";
import { Screen } from "../../kit/screen";
import { Loaded } from "../../kit/states";
import { MappingArea, useDrag } from "../../mappings/drag-and-drop";
import { type MappingGraph, useMappingGraph } from "../../mappings/graph";
import { SourceList } from "../../mappings/source-list";
import { coversSource, keepSources, rowKeysOf, SourcesHeading } from "../../mappings/sources";
import { DisplayList } from "./display-list";
import { Wires } from "./wires";

const MAX_DISPLAYS_WITHOUT_FILTER = 8;

type MappingHighlight = { highlighted: Set<Mapping>; handlers: DOMAttributes<HTMLElement> };

/** Returns the mappings to highlight, which are those of the source or display that is held, hovered or focused. */
function useHighlight({ sources, mappings }: MappingGraph): MappingHighlight {
  const { held } = useDrag();
  const [sourceKey, setSourceKey] = useState<string>();
  const [displayId, setDisplayId] = useState<number>();

  function pointAt(element?: HTMLElement | null): void {
    setSourceKey(element?.dataset.source);
    setDisplayId(Number(element?.dataset.display) || undefined);
  }
  const follow = ({ target }: SyntheticEvent): void =>
    pointAt((target as Element).closest<HTMLElement>("[data-source], [data-display]"));
  const clear = (): void => pointAt();

  const source = held?.source ?? sources.find(({ key }) => key === sourceKey);
  const highlighted = new Set(
    mappings.filter((mapping) => (source ? coversSource(mapping, source) : mapping.displayId === displayId)),
  );
  return { highlighted, handlers: { onPointerOver: follow, onFocus: follow, onPointerLeave: clear, onBlur: clear } };
}

export function MappingsScreen(): ReactNode {
  const graph = useMappingGraph();
  const [adding, setAdding] = useState(false);
  const [filter, setFilter] = useState("");
  return (
    <Screen
      wide
      title="Mappings"
      summary="Drag a provider or a folder onto a display, or click it and then choose a display."
      actions={
        <>
          {(graph.displays.length > MAX_DISPLAYS_WITHOUT_FILTER || filter) && (
            <FilterBox label="Filter displays" value={filter} onChange={setFilter} className="w-36 sm:w-52" />
          )}
          <Button compact variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add display
          </Button>
        </>
      }
    >
      <Loaded queries={graph.queries}>
        <MappingArea>
          <MappingBoard graph={graph} filter={filter} />
        </MappingArea>
      </Loaded>
      {adding && <LazyDisplayDialog onClose={() => setAdding(false)} />}
    </Screen>
  );
}

/** Shows the sources on the left, the displays on the right, and a wire between them for each mapping. */
function MappingBoard({ graph, filter }: { graph: MappingGraph; filter: string }): ReactNode {
  const board = useRef<HTMLDivElement>(null);
  const { highlighted, handlers } = useHighlight(graph);

  return (
    <div
      ref={board}
      {...handlers}
      className="grid min-h-0 flex-1 grid-cols-[minmax(0,1fr)_1.25rem_minmax(0,1fr)] grid-rows-1 md:grid-cols-[minmax(0,16rem)_minmax(4rem,1fr)_minmax(0,3fr)] lg:grid-cols-[18rem_minmax(0,1fr)_minmax(0,5.5fr)]"
    >
      <SourceColumn graph={graph} highlighted={highlighted} />
      <Wires board={board} graph={graph} highlighted={highlighted} />
      <DisplayList graph={graph} filter={filter} highlighted={highlighted} />
    </div>
  );
}

/** The list of sources, with a button that narrows it to the providers that are not mapped to any display. */
function SourceColumn({
  graph: { sources, mappings, sourceOf },
  highlighted,
}: {
  graph: MappingGraph;
  highlighted: Set<Mapping>;
}): ReactNode {
  const [narrowed, setNarrowed] = useState(false);
  const unmapped = useMemo(() => {
    const isCovered = coveredBy(mappings);
    return keepSources(
      sources,
      (source) => source.kind === "provider" && !source.provider.system && !isCovered(source.provider),
    );
  }, [sources, mappings]);
  const unmappedCount = useMemo(() => unmapped.filter(({ kind }) => kind === "provider").length, [unmapped]);
  const onlyUnmapped = narrowed && unmappedCount > 0;
  const highlightedRows = new Set([...highlighted].flatMap((mapping) => rowKeysOf(mapping, sourceOf)));

  return (
    <div className="card @container flex min-h-0 flex-col">
      <SourcesHeading />
      <SourceList
        key={String(onlyUnmapped)}
        sources={onlyUnmapped ? unmapped : sources}
        unfolded={onlyUnmapped}
        isHighlighted={(source) => highlightedRows.has(source.key)}
      />
      {unmappedCount > 0 && (
        <button
          type="button"
          onClick={() => setNarrowed(!narrowed)}
          className="flex min-h-9 shrink-0 flex-wrap items-center justify-between gap-x-2 rounded-b-xl border-t px-4 py-1 text-muted text-xs -outline-offset-2 hover:bg-wash"
        >
          {unmappedCount.toLocaleString()} not mapped{" "}
          <span className="font-medium text-accent">{narrowed ? "Show all" : "Show"}</span>
        </button>
      )}
    </div>
  );
}
