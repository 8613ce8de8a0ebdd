// A configuration document has no ids. This file works out which stored thing each entry describes, and which thing is
// meant when one entry refers to another by name.
import type { JsonObject } from "@/core";
import type { Engine } from "../../engine";
import { maskSecrets } from "../../engine/plugins/secrets";
import { invalid } from "../../model/errors";
import type { ConfigurationChange } from "./document";
import { nonDefaultSettings } from "./settings";

export type EntryMatch<Entry, Stored> = {
  /** Where the entry is in the document, such as `providers.2`. */
  path: string;
  entry: Entry;
  /** The stored thing that the entry describes, or undefined if the entry is new. */
  stored?: Stored;
};

type SectionMatches<Entry, Stored> = {
  /** One for each entry, in the order of the document. */
  matches: EntryMatch<Entry, Stored>[];
  /** The stored things that no entry describes. */
  unlisted: Stored[];
};

/**
 * One way to recognise which stored thing an entry describes, such as by name. The two match if `entryKey` and
 * `storedKey` return values that are equal as JSON. The rule does not apply to an entry whose key is falsy.
 */
export type MatchRule<Entry, Stored> = { entryKey(entry: Entry): unknown; storedKey(stored: Stored): unknown };

/** Something that entries can refer to. If it does not exist yet, `id` is filled in when the plan creates it. */
export type Referent = { id?: number; name: string };

/** A provider or a display, either as an entry or as it is stored. */
type PluginInstance = { plugin: string; name: string; config?: JsonObject };

/**
 * Matches the entries of a section with stored things, one to one. The rules are tried in order, so the most reliable
 * rule should come first. Entries and things that share a key are matched in the order in which they are listed.
 */
export function matchEntries<Entry, Stored>(
  { section, entries, stored }: { section: string; entries: Entry[]; stored: Stored[] },
  rules: MatchRule<Entry, Stored>[],
): SectionMatches<Entry, Stored> {
  const matches: EntryMatch<Entry, Stored>[] = entries.map((entry, index) => ({ path: `${section}.${index}`, entry }));
  const unlisted = new Set(stored);
  for (const { entryKey, storedKey } of rules) {
    const candidatesByKey = new Map<string, Stored[]>();
    for (const thing of unlisted) {
      const key = JSON.stringify(storedKey(thing));
      candidatesByKey.set(key, [...(candidatesByKey.get(key) ?? []), thing]);
    }
    for (const match of matches) {
      if (match.stored) continue;
      const key = entryKey(match.entry);
      match.stored = key ? candidatesByKey.get(JSON.stringify(key))?.shift() : undefined;
      if (match.stored) unlisted.delete(match.stored);
    }
  }
  return { matches, unlisted: [...unlisted] };
}

/**
 * Returns settings in a form that can be compared as JSON: in the order of the plugin's form, without those that equal
 * their defaults, and with stored secrets masked.
 */
export function settingsKey({ registry }: Engine, { plugin, config = {} }: PluginInstance): JsonObject {
  return nonDefaultSettings(maskSecrets(config), registry.find(plugin)?.manifest?.configSchema);
}

/**
 * Returns the rules that match providers or displays. The plugin must always be the same. The first rule requires the
 * same name and settings, which tells apart several that share a name. The second requires only the same name. The
 * third is for an entry that is being renamed, and uses its old name, `was`.
 */
export function pluginInstanceRules(engine: Engine): MatchRule<PluginInstance & { was?: string }, PluginInstance>[] {
  const byName = ({ plugin, name }: PluginInstance): unknown => [plugin, name];
  const byNameAndSettings = (instance: PluginInstance): unknown => [byName(instance), settingsKey(engine, instance)];
  return [
    { entryKey: byNameAndSettings, storedKey: byNameAndSettings },
    { entryKey: byName, storedKey: byName },
    { entryKey: ({ plugin, was }) => was && [plugin, was], storedKey: byName },
  ];
}

/**
 * Resolves references between entries, such as a provider's `folder: News`, to the things of one kind that will exist
 * once the document is applied. It returns the same `Referent` object for a thing each time, so later steps of the plan
 * see the id that a new thing is given.
 */
export class ReferenceResolver {
  readonly #listedByRef = new Map<string, Referent[]>();
  readonly #byEntry = new Map<object, Referent>();
  readonly #byStoredId = new Map<number | null, Referent>();
  readonly #keptUnlisted: Referent[];

  /** `isKept` says whether a stored thing that the document does not list will still exist afterwards. */
  constructor(
    private readonly kind: ConfigurationChange["kind"],
    { matches, unlisted }: SectionMatches<{ name: string; ref?: string }, Required<Referent>>,
    isKept: (thing: Required<Referent>) => boolean,
  ) {
    for (const { entry, stored } of matches) {
      const referent = { id: stored?.id, name: entry.name };
      const ref = entry.ref ?? entry.name;
      this.#listedByRef.set(ref, [...(this.#listedByRef.get(ref) ?? []), referent]);
      this.#byEntry.set(entry, referent);
      if (stored) this.#byStoredId.set(stored.id, referent);
    }
    for (const thing of unlisted) this.#byStoredId.set(thing.id, thing);
    this.#keptUnlisted = unlisted.filter(isKept);
  }

  forEntry(entry: { name: string }): Referent {
    return this.#byEntry.get(entry) as Referent;
  }

  forStoredId(id: number | null): Referent | undefined {
    return this.#byStoredId.get(id);
  }

  /**
   * Returns the thing that `name` refers to: an entry with that ref, or with that name and no ref. Failing that, it is
   * a stored thing with that name that the document does not list or delete. Throws if there is none, or several.
   */
  resolve(name: string): Referent {
    const { kind } = this;
    const [referent, another] = this.#listedByRef.get(name) ?? this.#keptUnlisted.filter((kept) => kept.name === name);
    if (!referent) throw invalid({ [kind]: `there is no ${kind} "${name}". List it under ${kind}s` });
    if (another) throw invalid({ [kind]: `several ${kind}s are named "${name}". List each with a ref, and use that` });
    return referent;
  }
}
