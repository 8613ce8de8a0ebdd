// Decides which of a feed's entries are new, which are edits of earlier entries, and what key each one's item has.
//
// An entry's id cannot simply be its key, because real feeds omit, reuse and change their ids. Instead, the plugin
// saves hashes of each entry's fields (`memory.ts`), and matches entries against them by a list of rules (`rules.ts`).
import type { FeedEntry, LazyEntry } from "../parse/model";
import { deriveKey, type EntryHashes, hashEntry, joinAllHashes, joinHashes, KEY_LENGTH, shortDigest } from "./hashes";
import { EntryArchive, type EntryRecord, type PackedArchive, updateMemory } from "./memory";
import { type IsUnique, MATCH_RULES } from "./rules";

const SOURCE_HASH_LENGTH = 10;

/** An entry that is new, or that has changed since an earlier run. */
export type EntryChange = {
  entry: FeedEntry;
  /** The entry's record in the new memory. Changes to this object are saved with the memory. */
  record: EntryRecord;
  /** The entry's record from the earlier run. It is missing if the entry is new. */
  before?: EntryRecord;
};

export type IdentifiedEntries = {
  changes: EntryChange[];
  /** The memory and the archive to save for the next run. */
  memory: EntryRecord[];
  archive: PackedArchive;
  /** The number of entries that were skipped because all their fields are empty. */
  empty: number;
};

/**
 * An entry that is new or changed: no record in the memory has the hash of its source text. `before` is set once a rule
 * matches the entry with an earlier record.
 */
type Candidate = { entry: FeedEntry; hashes: EntryHashes; sourceHash: string; partial: boolean; before?: EntryRecord };

/**
 * Returns the records of the entries whose source text is unchanged, and a candidate for each of the other entries.
 * Only the candidates' fields are parsed. An entry that the feed lists twice is counted once.
 */
function findCandidates(
  entries: LazyEntry[],
  memory: EntryRecord[],
): { unchanged: Set<EntryRecord>; candidates: Candidate[]; empty: number } {
  const bySourceHash = new Map(memory.map((record) => [record.sourceHash, record]));
  const unchanged = new Set<EntryRecord>();
  const candidates = new Map<string, Candidate>();
  let empty = 0;
  for (const { raw, read, partial = false } of entries) {
    const sourceHash = shortDigest(raw, SOURCE_HASH_LENGTH);
    const record = bySourceHash.get(sourceHash);
    if (record) {
      unchanged.add(record);
      continue;
    }
    const entry = read();
    // A cut-off entry with no id or URL is skipped, because it could not be recognised when it later arrives complete.
    if (partial && !(entry.id || entry.url)) continue;
    if (!Object.values(entry).some(Boolean)) {
      empty++;
      continue;
    }
    const hashes = hashEntry(entry);
    const allHashes = joinAllHashes(hashes);
    if (!candidates.has(allHashes)) candidates.set(allHashes, { entry, hashes, sourceHash, partial });
  }
  if (candidates.size > 0) {
    for (const record of unchanged) candidates.delete(joinAllHashes(record));
  }
  return { unchanged, candidates: [...candidates.values()], empty };
}

/**
 * Returns a test for whether an id, a URL or a date is unique: it is not empty, and occurs at most once in each of
 * `groups`. It may occur once in each, as when an entry is both in the feed and in the saved records.
 */
function uniquenessWithin(...groups: EntryHashes[][]): IsUnique {
  const notUnique = { id: new Set([""]), url: new Set([""]), date: new Set([""]) };
  for (const field of ["id", "url", "date"] as const) {
    for (const group of groups) {
      const seen = new Set<string>();
      for (const hashes of group) {
        const value = hashes[field];
        if (seen.has(value)) notUnique[field].add(value);
        else seen.add(value);
      }
    }
  }
  return (hashes, field) => !notUnique[field].has(hashes[field]);
}

/** Groups records by their hashes for some fields. The latest record in each group comes last. */
function groupByFields(records: Set<EntryRecord>, fields: readonly (keyof EntryHashes)[]): Map<string, EntryRecord[]> {
  const groups = new Map<string, EntryRecord[]>();
  for (const record of [...records].reverse()) {
    const values = joinHashes(record, fields);
    const group = groups.get(values);
    if (group) group.push(record);
    else groups.set(values, [record]);
  }
  return groups;
}

/** Sets `before` on each candidate that a rule matches with one of the records. Each record is matched at most once. */
function matchCandidates(candidates: Candidate[], records: EntryRecord[], isUnique: IsUnique): void {
  const unmatched = new Set(records);
  for (const { same, isMatch } of MATCH_RULES) {
    if (unmatched.size === 0) return;
    const groups = groupByFields(unmatched, same);
    for (const candidate of candidates) {
      if (candidate.before) continue;
      const group = groups.get(joinHashes(candidate.hashes, same));
      const latest = group?.at(-1);
      if (!latest || !isMatch(candidate.hashes, latest, isUnique)) continue;
      candidate.before = latest;
      group?.pop();
      unmatched.delete(latest);
    }
  }
}

/**
 * Returns a function that gives each new entry an unused key. The key is derived from the entry itself, so an entry
 * that returns after its record was dropped gets the same key again, and is not stored twice.
 */
function createKeyGenerator(
  known: EntryRecord[],
  archive: EntryArchive,
  isUnique: IsUnique,
): (hashes: EntryHashes) => string {
  const taken = new Set([...known, ...archive.records].map(({ key }) => key));
  const used = { id: new Set(known.map(({ id }) => id)), url: new Set(known.map(({ url }) => url)) };
  return (hashes) => {
    const canIdentify = (field: "id" | "url"): boolean => isUnique(hashes, field) && !used[field].has(hashes[field]);
    const field = (["id", "url"] as const).find(canIdentify);
    let key = deriveKey(hashes, field);
    while (taken.has(key)) key = shortDigest(key + joinAllHashes(hashes), KEY_LENGTH);
    taken.add(key);
    return key;
  };
}

/** Finds the entries that are new or changed, and gives each one a key that stays the same in later runs. */
export function identify(entries: LazyEntry[], memory: EntryRecord[], packed: PackedArchive = {}): IdentifiedEntries {
  const { unchanged, candidates, empty } = findCandidates(entries, memory);
  // If no entry is new or changed, nothing is looked up or evicted, so the archive need not be unpacked.
  if (!candidates.length) {
    return { changes: [], memory: updateMemory([...unchanged], memory).memory, archive: packed, empty };
  }

  const archive = new EntryArchive(packed);
  const candidateHashes = candidates.map(({ hashes }) => hashes);
  const known = [...memory, ...archive.findSimilar(candidateHashes)];
  const isUnique = uniquenessWithin([...unchanged, ...candidateHashes], known);
  const matchable = known.filter((record) => !unchanged.has(record));
  matchCandidates(candidates, matchable, isUnique);

  const newKey = createKeyGenerator(known, archive, isUnique);
  const changes = candidates
    // A cut-off entry must not overwrite the complete version that is already stored.
    .filter(({ partial, before }) => !(partial && before))
    .map(({ entry, hashes, sourceHash, before }): EntryChange => {
      const key = before?.key ?? newKey(hashes);
      return { entry, before, record: { hasArticle: false, ...before, key, sourceHash, ...hashes } };
    });
  const next = updateMemory([...changes.map(({ record }) => record), ...unchanged], memory);
  return { changes, memory: next.memory, archive: archive.packWith(next.evicted, next.memory), empty };
}
