import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import type { Display, Mapping, Provider } from "@/server/api/types";
import { useDisplays, useFolders, useMappings, useProviders } from "../api/lists";
import { type Ends, listSources, type Source, sourceKey } from "./sources";

/** A mapping with the source that it starts from. */
export type Route = { mapping: Mapping; source: Source };

export type Routes = {
  queries: UseQueryResult[];
  providers: Provider[];
  displays: Display[];
  sources: Source[];
  mappings: Mapping[];
  sourceOf(mapping: Ends): Source | undefined;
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
  const sourceOf = (mapping: Ends): Source | undefined => byKey.get(sourceKey(mapping));

  function routesTo(display: Display): Route[] {
    return mappings.flatMap((mapping) => {
      const source = mapping.displayId === display.id && sourceOf(mapping);
      return source ? [{ mapping, source }] : [];
    });
  }

  return { queries: [...queries], providers, displays, sources, mappings, sourceOf, routesTo };
}
