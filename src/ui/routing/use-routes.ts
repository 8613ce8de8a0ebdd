import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import { type MappingSource, sourceKey } from "@/common/coverage";
import type { Display, Mapping, Provider } from "@/server/api/types";
import { useDisplays, useFolders, useMappings, useProviders } from "../api/lists";
import { listSources, type Source } from "./sources";

/** A mapping with the source that it starts from. */
export type Route = { mapping: Mapping; source: Source };

export type Routes = {
  queries: UseQueryResult[];
  providers: Provider[];
  displays: Display[];
  sources: Source[];
  mappings: Mapping[];
  sourceOf(mapping: MappingSource): Source | undefined;
  /** The same array until a list changes, so that what is drawn from it can be kept. */
  routesTo(display: Display): Route[];
};

const NONE: never[] = [];

/** All sources, all displays, and the mappings between them. */
export function useRoutes(): Routes {
  const queries = [useProviders(), useFolders(), useDisplays(), useMappings()] as const;
  const [{ data: providers = NONE }, { data: folders = NONE }, { data: displays = NONE }, { data: mappings = NONE }] =
    queries;
  const sources = useMemo(() => listSources(providers, folders), [providers, folders]);
  const byKey = useMemo(() => new Map(sources.map((source) => [source.key, source])), [sources]);
  const byDisplay = useMemo(() => {
    const routes = new Map<number, Route[]>(displays.map(({ id }) => [id, []]));
    for (const mapping of mappings) {
      const source = byKey.get(sourceKey(mapping));
      if (source) routes.get(mapping.displayId)?.push({ mapping, source });
    }
    return routes;
  }, [displays, mappings, byKey]);

  const sourceOf = (mapping: MappingSource): Source | undefined => byKey.get(sourceKey(mapping));
  const routesTo = (display: Display): Route[] => byDisplay.get(display.id) ?? NONE;
  return { queries: [...queries], providers, displays, sources, mappings, sourceOf, routesTo };
}
