import { Asterisk, Folder as FolderIcon, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { covers, coversEverything, EVERYTHING_KEY, type MappingSource, sourceKey } from "@/common/coverage";
import type { Folder, Provider } from "@/server/api/types";
import { byName } from "../api/lists";
import { IconButton } from "../kit/button";
import { LazyProviderDialog } from "../providers/lazy-provider-dialog";
import { ProviderIcon } from "../providers/provider-icon";

/** A mapping's source as lists show it: one provider, one folder, or everything. */
export type ListedSource = MappingSource & { key: string; name: string } & (
    | { kind: "everything" }
    | { kind: "folder"; size: number }
    | { kind: "provider"; provider: Provider }
  );

/**
 * Returns the keys of the rows in the source list that can represent a mapping's source. The first is the source's own.
 * For a provider in a folder, the second is the folder's, which is the row that is visible when the folder is
 * collapsed.
 */
export function rowKeysOf(
  mapping: MappingSource,
  sourceOf: (mapping: MappingSource) => ListedSource | undefined,
): string[] {
  const source = sourceOf(mapping);
  const folderId = source?.kind === "provider" && source.provider.folderId;
  return folderId ? [sourceKey(mapping), sourceKey({ providerId: null, folderId })] : [sourceKey(mapping)];
}

export const keyOfSource = (source: ListedSource): string => source.key;

const EVERYTHING: ListedSource = {
  kind: "everything",
  key: EVERYTHING_KEY,
  name: "Everything",
  providerId: null,
  folderId: null,
};

function providerSource(provider: Provider): ListedSource {
  const ids = { providerId: provider.id, folderId: null };
  return { kind: "provider", key: sourceKey(ids), name: provider.name, provider, ...ids };
}

function folderSource(folder: Folder, size: number): ListedSource {
  const ids = { providerId: null, folderId: folder.id };
  return { kind: "folder", key: sourceKey(ids), name: folder.name, size, ...ids };
}

/** Returns all sources in list order: Everything, the providers with no folder, then each folder and its providers. */
export function listSources(providers: Provider[], folders: Folder[]): ListedSource[] {
  const members = new Map<number | null, ListedSource[]>(folders.map((folder) => [folder.id, []]));
  const loose: ListedSource[] = [];
  for (const provider of providers.toSorted((a, b) => Number(a.system) - Number(b.system))) {
    const group = members.get(provider.folderId) ?? loose;
    group.push(providerSource(provider));
  }
  const filed = folders.toSorted(byName).flatMap((folder) => {
    const inside = members.get(folder.id) ?? [];
    return [folderSource(folder, inside.length), ...inside];
  });
  return [EVERYTHING, ...loose, ...filed];
}

/** Returns the sources that pass the test, and the folders that contain them. It needs the order of `listSources`. */
export function keepSources(sources: ListedSource[], passes: (source: ListedSource) => boolean): ListedSource[] {
  const kept: ListedSource[] = [];
  let unlistedFolder: ListedSource | undefined;
  for (const source of sources) {
    if (source.kind === "folder") unlistedFolder = source;
    if (!passes(source)) continue;
    if (unlistedFolder && unlistedFolder !== source) kept.push(unlistedFolder);
    unlistedFolder = undefined;
    kept.push(source);
  }
  return kept;
}

export function findSources(sources: ListedSource[], filter: string): ListedSource[] {
  const wanted = filter.trim().toLowerCase();
  return wanted ? keepSources(sources, (source) => source.name.toLowerCase().includes(wanted)) : sources;
}

/** Returns whether a mapping includes all of a source's items, either directly or through a folder or Everything. */
export function coversSource(mapping: MappingSource, source: ListedSource): boolean {
  if (source.kind === "provider") return covers(mapping, source.provider);
  return coversEverything(mapping) || sourceKey(mapping) === source.key;
}

export function SourceIcon({
  source,
  className = "text-muted",
}: {
  source: ListedSource;
  className?: string;
}): ReactNode {
  if (source.kind === "provider") return <ProviderIcon provider={source.provider} className={className} />;
  return source.kind === "folder" ? <FolderIcon className={className} /> : <Asterisk className={className} />;
}

export function SourcesHeading({ children }: { children?: ReactNode }): ReactNode {
  const [adding, setAdding] = useState(false);
  return (
    <div className="flex h-10 shrink-0 items-center pr-1.5 pl-4">
      <h2 className="eyebrow mr-auto">Providers</h2>
      <IconButton icon={Plus} label="Add provider" onClick={() => setAdding(true)} />
      {children}
      {adding && <LazyProviderDialog onClose={() => setAdding(false)} />}
    </div>
  );
}
