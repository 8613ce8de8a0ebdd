import { type ReactNode, useMemo, useState } from "react";
import { coveredBy } from "@/common/coverage";
import type { Mapping } from "@/server/api/types";
import { SourceList } from "../routing/source-list";
import { keepSources, rowKeysOf } from "../routing/sources";
import { SourcesHeading } from "../routing/sources-heading";
import type { MappingGraph } from "../routing/use-routes";

/** The sources, which can be narrowed to the providers whose items go nowhere. */
export function SourceColumn({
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
