import type { Folder, Mapping, Provider } from "@/server/api/types";
import { byName } from "../kit/by-name";

export type Ends = Pick<Mapping, "providerId" | "folderId">;

/** What a mapping starts from: a provider, a folder, or with neither id, everything. */
export type Source = Ends & { key: string; name: string } & (
    | { kind: "everything" }
    | { kind: "folder"; size: number }
    | { kind: "provider"; provider: Provider }
  );

export function sourceKey({ providerId, folderId }: Ends): string {
  if (providerId !== null) return `provider-${providerId}`;
  return folderId === null ? "everything" : `folder-${folderId}`;
}

/** The rows that can stand for a mapping's start: its source's own, then that of the folder which may hide it. */
export function rowKeysOf(mapping: Ends, sourceOf: (mapping: Ends) => Source | undefined): string[] {
  const source = sourceOf(mapping);
  const folderId = source?.kind === "provider" && source.provider.folderId;
  return folderId ? [sourceKey(mapping), sourceKey({ providerId: null, folderId })] : [sourceKey(mapping)];
}

export const keyOfSource = (source: Source): string => source.key;

const EVERYTHING: Source = {
  kind: "everything",
  key: "everything",
  name: "Everything",
  providerId: null,
  folderId: null,
};

function providerSource(provider: Provider): Source {
  const ends = { providerId: provider.id, folderId: null };
  return { kind: "provider", key: sourceKey(ends), name: provider.name, provider, ...ends };
}

function folderSource(folder: Folder, size: number): Source {
  const ends = { providerId: null, folderId: folder.id };
  return { kind: "folder", key: sourceKey(ends), name: folder.name, size, ...ends };
}

/** Every source in the order of a list: everything, the providers in no folder, then each folder above its own. */
export function listSources(providers: Provider[], folders: Folder[]): Source[] {
  const members = new Map<number | null, Source[]>(folders.map((folder) => [folder.id, []]));
  const loose: Source[] = [];
  for (const provider of providers.toSorted((a, b) => Number(a.system) - Number(b.system))) {
    (members.get(provider.folderId) ?? loose).push(providerSource(provider));
  }
  const filed = folders.toSorted(byName).flatMap((folder) => {
    const inside = members.get(folder.id) ?? [];
    return [folderSource(folder, inside.length), ...inside];
  });
  return [EVERYTHING, ...loose, ...filed];
}

/** The sources that pass, and the folders that hold them. It relies on the order of `listSources`. */
export function keepSources(sources: Source[], passes: (source: Source) => boolean): Source[] {
  const kept: Source[] = [];
  let unlistedFolder: Source | undefined;
  for (const source of sources) {
    if (source.kind === "folder") unlistedFolder = source;
    if (!passes(source)) continue;
    if (unlistedFolder && unlistedFolder !== source) kept.push(unlistedFolder);
    unlistedFolder = undefined;
    kept.push(source);
  }
  return kept;
}

export function findSources(sources: Source[], filter: string): Source[] {
  const wanted = filter.trim().toLowerCase();
  return wanted ? keepSources(sources, (source) => source.name.toLowerCase().includes(wanted)) : sources;
}

/** Whether a mapping carries this provider's items. */
export function covers(mapping: Ends, provider: Provider): boolean {
  if (mapping.providerId !== null) return mapping.providerId === provider.id;
  return mapping.folderId === null || mapping.folderId === provider.folderId;
}

/** Tells whether any of these mappings carries a provider's items, without going through them for each provider. */
export function coveredBy(mappings: Ends[]): (provider: Provider) => boolean {
  const providerIds = new Set(mappings.map(({ providerId }) => providerId));
  const folderIds = new Set(mappings.flatMap(({ providerId, folderId }) => (providerId === null ? [folderId] : [])));
  return ({ id, folderId }) => folderIds.has(null) || folderIds.has(folderId) || providerIds.has(id);
}

/** Whether a mapping carries all of this source's items, directly or through a wider source. */
export function carries(mapping: Ends, source: Source): boolean {
  if (source.kind === "provider") return covers(mapping, source.provider);
  return [source.key, EVERYTHING.key].includes(sourceKey(mapping));
}
