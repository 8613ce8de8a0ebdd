// Plans the changes for the `mappings` section of a configuration.
import { invalid } from "../../../model/errors";
import type { Mapping } from "../../../model/views";
import { parseField } from "../../../query/parse";
import type { SectionEntry } from "../document";
import { matchEntries, type ReferenceResolver, type Referent } from "../matching";
import { changedFields, type PlanningContext } from "../plan";

type Resolvers = { providers: ReferenceResolver; folders: ReferenceResolver; displays: ReferenceResolver };

/** A mapping whose ends (its provider or folder, and its display) have been looked up. */
type ResolvedMapping = { provider?: Referent; folder?: Referent; display?: Referent; filter: string | null };

function describeMapping({ provider, folder, display }: ResolvedMapping): string {
  const source = provider?.name ?? (folder ? `folder ${folder.name}` : "everything");
  return `${source} → ${display?.name}`;
}

/**
 * Returns the fields to store. Call it only while the plan runs, because a new provider, folder or display has no id
 * before then.
 */
function storedFieldsOf({ provider, folder, display, filter }: ResolvedMapping): Omit<Mapping, "id"> {
  return { providerId: provider?.id ?? null, folderId: folder?.id ?? null, displayId: display?.id as number, filter };
}

function resolveEntry(entry: SectionEntry<"mappings">, { providers, folders, displays }: Resolvers): ResolvedMapping {
  return {
    provider: entry.provider === undefined ? undefined : providers.resolve(entry.provider),
    folder: entry.folder === undefined ? undefined : folders.resolve(entry.folder),
    display: displays.resolve(entry.display),
    filter: entry.filter?.trim() || null,
  };
}

function resolveStored(
  mapping: Mapping,
  { providers, folders, displays }: Resolvers,
): ResolvedMapping & { id: number } {
  return {
    id: mapping.id,
    provider: providers.forStoredId(mapping.providerId),
    folder: folders.forStoredId(mapping.folderId),
    display: displays.forStoredId(mapping.displayId),
    filter: mapping.filter,
  };
}

export async function planMappings(planning: PlanningContext, resolvers: Resolvers): Promise<void> {
  const { engine, config, stored, plan, shouldPrune } = planning;
  const { write } = engine.store;

  // Mappings are compared by a key that identifies their provider, folder and display. One of those that is new has no
  // id yet, so the key is made of numbers instead, which are handed out as each is first seen.
  const numbers = new Map<Referent | undefined, number>();
  function numberOf(end?: Referent): number | undefined {
    if (!numbers.has(end)) numbers.set(end, numbers.size);
    return numbers.get(end);
  }
  const endsKey = ({ provider, folder, display }: ResolvedMapping): string =>
    [provider, folder, display].map(numberOf).join();
  const fullKey = (mapping: ResolvedMapping): string => `${endsKey(mapping)} ${mapping.filter ?? ""}`;

  const listed = new Map<string, ResolvedMapping>();
  for (const [index, entry] of (config.mappings ?? []).entries()) {
    await plan.collectErrors(`mappings.${index}`, () => {
      // This throws if the filter is not a valid query.
      parseField("filter", entry.filter);
      const mapping = resolveEntry(entry, resolvers);
      if (listed.has(fullKey(mapping))) throw invalid({ "": "is listed twice" });
      listed.set(fullKey(mapping), mapping);
    });
  }

  const existing = stored.mappings.map((mapping) => resolveStored(mapping, resolvers));
  const { matches, unlisted } = matchEntries<ResolvedMapping, ResolvedMapping & { id: number }>(
    { section: "mappings", entries: [...listed.values()], stored: existing },
    [
      { entryKey: fullKey, storedKey: fullKey },
      { entryKey: endsKey, storedKey: endsKey },
    ],
  );

  for (const { entry, stored: before } of matches) {
    const name = describeMapping(entry);
    const { filter } = entry;
    if (before) {
      const fields = changedFields(before, { filter });
      plan.update({ kind: "mapping", name, fields }, () => write.updateMapping({ id: before.id, filter }));
    } else {
      plan.create("mapping", { name }, () => write.createMapping(storedFieldsOf(entry)));
    }
  }
  if (shouldPrune("mappings")) {
    for (const mapping of unlisted) {
      plan.delete("mapping", describeMapping(mapping), () => write.deleteMapping(mapping.id));
    }
  }
}
