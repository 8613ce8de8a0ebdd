import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import { type MappingSource, sourceKey } from "@/common/coverage";
import type { Display, Mapping, Provider } from "@/server/api/types";
import { useDisplays, useFolders, useMappings, useProviders } from "../api/lists";
import { type ListedSource, listSources } from "./sources";

/** A mapping with the source that it starts from. */
export type ResolvedMapping = { mapping: Mapping; source: ListedSource };

export type MappingGraph = {
  queries: UseQueryResult[];
  providers: Provider[];
  displays: Display[];
  sources: ListedSource[];
  mappings: Mapping[];
  sourceOf(mapping: MappingSource): ListedSource | undefined;
  /** The same array until a list changes, so that what is drawn from it can be kept. */
  mappingsTo(display: Display): ResolvedMapping[];
};

const NONE: never[] = [];

/** All sources, all displays, and the mappings between them. */
export function useMappingGraph(): MappingGraph {
  const queries = [useProviders(), useFolders(), useDisplays(), useMappings()] as const;
  const [{ data: providers = NONE }, { data: folders = NONE }, { data: displays = NONE }, { data: mappings = NONE }] =
    queries;
  const sources = useMemo(() => listSources(providers, folders), [providers, folders]);
  const byKey = useMemo(() => new Map(sources.map((source) => [source.key, source])), [sources]);
  const byDisplay = useMemo(() => {
    const grouped = new Map<number, ResolvedMapping[]>(displays.map(({ id }) => [id, []]));
    for (const mapping of mappings) {
      const source = byKey.get(sourceKey(mapping));
      if (source) grouped.get(mapping.displayId)?.push({ mapping, source });
    }
    return grouped;
  }, [displays, mappings, byKey]);

  const sourceOf = (mapping: MappingSource): ListedSource | undefined => byKey.get(sourceKey(mapping));
  const mappingsTo = (display: Display): ResolvedMapping[] => byDisplay.get(display.id) ?? NONE;
  return { queries: [...queries], providers, displays, sources, mappings, sourceOf, mappingsTo };
}
