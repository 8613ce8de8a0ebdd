/** `path` is the entry's place in the file. `stored` is what it stands for, unless it is new. */
export type Pair<Entry, Stored> = { path: string; entry: Entry; stored?: Stored };

export type Pairing<Entry, Stored> = { pairs: Pair<Entry, Stored>[]; unlisted: Stored[] };

/** An entry and a stored thing are the same if their keys are equal. One with no key is not paired by this rule. */
export type Rule<Entry, Stored> = [ofEntry: (entry: Entry) => unknown, ofStored: (stored: Stored) => unknown];

/** Pairs a section's entries with stored things, trying the surest rule first. Equals are paired in their order. */
export function pair<Entry, Stored>(
  { section, entries, stored }: { section: string; entries: Entry[]; stored: Stored[] },
  rules: Rule<Entry, Stored>[],
): Pairing<Entry, Stored> {
  const pairs: Pair<Entry, Stored>[] = entries.map((entry, index) => ({ path: `${section}.${index}`, entry }));
  const unlisted = new Set(stored);
  for (const [ofEntry, ofStored] of rules) {
    const candidates = new Map<string, Stored[]>();
    for (const thing of unlisted) {
      const key = JSON.stringify(ofStored(thing));
      candidates.set(key, [...(candidates.get(key) ?? []), thing]);
    }
    for (const open of pairs.filter((each) => !each.stored)) {
      const key = ofEntry(open.entry);
      open.stored = key ? candidates.get(JSON.stringify(key))?.shift() : undefined;
      if (open.stored) unlisted.delete(open.stored);
    }
  }
  return { pairs, unlisted: [...unlisted] };
}
