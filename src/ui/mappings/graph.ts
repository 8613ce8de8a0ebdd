import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import { toast } from "sonner";
import { type MappingSource, sourceKey } from "@/common/coverage";
import type { Display, Mapping, Provider } from "@/server/api/types";
import { api, queryClient } from "../api/client";
import { reportFailure, toastWithUndo } from "../api/edits";
import { listKey, refreshLists, useDisplays, useFolders, useMappings, useProviders } from "../api/lists";
import { type ListedSource, listSources } from "./sources";

const NONE: never[] = [];

/** A mapping together with its source. */
export type ResolvedMapping = { mapping: Mapping; source: ListedSource };

export type MappingGraph = {
  queries: UseQueryResult[];
  providers: Provider[];
  displays: Display[];
  sources: ListedSource[];
  mappings: Mapping[];
  sourceOf(mapping: MappingSource): ListedSource | undefined;
  /**
   * Returns the mappings to a display. The array stays the same until the providers, folders, displays or mappings
   * change, so that memoised components need not render again.
   */
  mappingsTo(display: Display): ResolvedMapping[];
};

/** Returns all sources, all displays, and the mappings between them. */
export function useMappingGraph(): MappingGraph {
  const queries = [useProviders(), useFolders(), useDisplays(), useMappings()] as const;
  const [providerList, folderList, displayList, mappingList] = queries;
  const providers = providerList.data ?? NONE;
  const folders = folderList.data ?? NONE;
  const displays = displayList.data ?? NONE;
  const mappings = mappingList.data ?? NONE;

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

// The edits below are plain functions and not hooks, because a toast's Undo button can outlive the chip, and even the
// screen, that started the edit.

async function runEdit(edit: () => Promise<unknown>): Promise<void> {
  try {
    await edit();
  } catch (error) {
    reportFailure(error);
  }
  await refreshLists(["mappings"]);
}

/** Like `toastWithUndo`, but it also refetches the mappings after the undo. */
function toastWithMappingUndo(message: string, undo: () => Promise<unknown>): void {
  toastWithUndo(message, () => runEdit(undo));
}

function createMapping({ displayId, providerId, folderId, filter }: Omit<Mapping, "id">): Promise<Mapping> {
  return api.mappings.create.mutate({
    displayId,
    providerId: providerId ?? undefined,
    folderId: folderId ?? undefined,
    filter: filter ?? undefined,
  });
}

/**
 * Returns whether the source has a mapping of its own to the display, without a filter. For a provider, a mapping from
 * its folder or from Everything does not count.
 */
export function isMapped(source: ListedSource, display: Display): boolean {
  const mappings = queryClient.getQueryData<Mapping[]>(listKey("mappings")) ?? [];
  return mappings.some(
    (mapping) => mapping.displayId === display.id && sourceKey(mapping) === source.key && !mapping.filter,
  );
}

export async function addMapping(source: ListedSource, display: Display): Promise<void> {
  if (isMapped(source, display)) {
    toast(`${source.name} is already mapped to ${display.name}`);
    return;
  }
  await runEdit(async () => {
    const { id } = await createMapping({ ...source, displayId: display.id, filter: null });
    toastWithMappingUndo(`Mapped ${source.name} to ${display.name}`, () => api.mappings.delete.mutate({ id }));
  });
}

export async function removeMapping({ mapping, source }: ResolvedMapping, display: Display): Promise<void> {
  await runEdit(async () => {
    await api.mappings.delete.mutate({ id: mapping.id });
    toastWithMappingUndo(`Unmapped ${source.name} from ${display.name}`, () => createMapping(mapping));
  });
}
