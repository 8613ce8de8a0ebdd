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

/** Matches an entry with a stored thing whose key is equal as JSON. The rule skips an entry whose key is falsy. */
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
 * Returns settings in a form that can be compared, whatever their order and whether or not defaults are written out.
 */
export function settingsKey({ registry }: Engine, { plugin, config = {} }: PluginInstance): JsonObject {
  return nonDefaultSettings(maskSecrets(config), registry.find(plugin)?.manifest?.configSchema);
}

/**
 * Returns the rules that match providers or displays. They are identified by their plugin and name, and by their
 * settings if several have the same plugin and name. An entry that is being renamed is matched by its old name, `was`.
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
 * Looks up the things of one kind, such as folders, as they will be once the document is applied. It returns the same
 * `Referent` object for a thing each time, so later steps of the plan see the id that a new thing is given.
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
   * Returns what a name or ref means, preferring things that the document lists. Throws if it means none or several.
   */
  resolve(name: string): Referent {
    const { kind } = this;
    const [referent, another] = this.#listedByRef.get(name) ?? this.#keptUnlisted.filter((kept) => kept.name === name);
    if (!referent) throw invalid({ [kind]: `there is no ${kind} "${name}". List it under ${kind}s` });
    if (another) throw invalid({ [kind]: `several ${kind}s are named "${name}". List each with a ref, and use that` });
    return referent;
  }
}
