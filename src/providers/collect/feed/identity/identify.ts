import { digest } from "../digest";
import type { Entry, Listing } from "../model";
import { Archive, type PackedArchive } from "./archive";
import { type Remembered, remember } from "./memory";
import { type Distinctive, RULES } from "./rules";
import { KEY_LENGTH, keyFrom, signature, type Traits, traitsOf, whole } from "./traits";

const VERSION_LENGTH = 10;

/** An entry that is new, or that changed since it was remembered as `before`. `record` is its place in the memory. */
export type Change = { entry: Entry; record: Remembered; before?: Remembered };

type Candidate = { entry: Entry; traits: Traits; version: string; partial: boolean; before?: Remembered };

export type Identified = {
  changes: Change[];
  /** What to remember for next time. */
  memory: Remembered[];
  archive: PackedArchive;
  /** How many entries have none of the fields that an item is made of. */
  empty: number;
};

/** Finds the entries that are new or changed, and gives each a key that lasts. */
export function identify(listings: Listing[], memory: Remembered[], packed: PackedArchive = {}): Identified {
  const { unchanged, candidates, empty } = readChanged(listings, memory);
  // Without a new or changed entry, nothing is looked up or evicted, and the archive need not be unpacked.
  if (!candidates.length)
    return { changes: [], memory: remember([...unchanged], memory).memory, archive: packed, empty };

  const archive = new Archive(packed);
  const changed = candidates.map(({ traits }) => traits);
  const known = [...memory, ...archive.recall(changed)];
  const distinctive = distinctiveAmong([...unchanged, ...changed], known);
  recognise(
    candidates,
    known.filter((record) => !unchanged.has(record)),
    distinctive,
  );

  const newKey = keyMaker(known, archive, distinctive);
  const changes = candidates
    // What is left of a cut-off entry must not replace the whole one.
    .filter(({ partial, before }) => !(partial && before))
    .map(({ entry, traits, version, before }): Change => {
      const key = before?.key ?? newKey(traits);
      return { entry, before, record: { hasArticle: false, ...before, key, version, ...traits } };
    });
  const next = remember([...changes.map(({ record }) => record), ...unchanged], memory);
  return { changes, memory: next.memory, archive: archive.packWith(next.evicted, next.memory), empty };
}

/** Reads only what is not remembered word for word. An entry that the feed lists twice counts once. */
function readChanged(
  listings: Listing[],
  memory: Remembered[],
): { unchanged: Set<Remembered>; candidates: Candidate[]; empty: number } {
  const byVersion = new Map(memory.map((record) => [record.version, record]));
  const unchanged = new Set<Remembered>();
  const candidates = new Map<string, Candidate>();
  let empty = 0;
  for (const { written, read, partial = false } of listings) {
    const version = digest(written, VERSION_LENGTH);
    const record = byVersion.get(version);
    if (record) {
      unchanged.add(record);
      continue;
    }
    const entry = read();
    // Without an id or an address, a cut-off entry could not be recognised once it arrives whole.
    if (partial && !(entry.id || entry.url)) continue;
    if (!Object.values(entry).some(Boolean)) {
      empty++;
      continue;
    }
    const traits = traitsOf(entry);
    if (!candidates.has(whole(traits))) candidates.set(whole(traits), { entry, traits, version, partial });
  }
  if (candidates.size > 0) for (const record of unchanged) candidates.delete(whole(record));
  return { unchanged, candidates: [...candidates.values()], empty };
}

function distinctiveAmong(...groups: Traits[][]): Distinctive {
  const shared = { id: new Set([""]), url: new Set([""]), date: new Set([""]) };
  for (const name of ["id", "url", "date"] as const) {
    for (const group of groups) {
      const seen = new Set<string>();
      for (const { [name]: value } of group) (seen.has(value) ? shared[name] : seen).add(value);
    }
  }
  return (traits, name) => !shared[name].has(traits[name]);
}

/** Sets `before` on each candidate that a rule matches with a remembered entry. Each of those is matched once. */
function recognise(candidates: Candidate[], remembered: Remembered[], distinctive: Distinctive): void {
  const unclaimed = new Set(remembered);
  for (const { same, holds } of RULES) {
    if (unclaimed.size === 0) return;
    const alike = new Map<string, Remembered[]>();
    for (const record of [...unclaimed].reverse()) {
      const shared = signature(record, same);
      if (!alike.get(shared)?.push(record)) alike.set(shared, [record]);
    }
    for (const candidate of candidates) {
      const records = candidate.before ? undefined : alike.get(signature(candidate.traits, same));
      const latest = records?.at(-1);
      if (!latest || !holds(candidate.traits, latest, distinctive)) continue;
      candidate.before = records?.pop();
      unclaimed.delete(latest);
    }
  }
}

/** A key follows from the entry itself, so that one which was forgotten and comes back gets the same key again. */
function keyMaker(memory: Remembered[], archive: Archive, distinctive: Distinctive): (traits: Traits) => string {
  const taken = new Set([...memory, ...archive.records].map(({ key }) => key));
  const used = { id: new Set(memory.map(({ id }) => id)), url: new Set(memory.map(({ url }) => url)) };
  return (traits) => {
    const isOwn = (name: "id" | "url"): boolean => distinctive(traits, name) && !used[name].has(traits[name]);
    const name = (["id", "url"] as const).find(isOwn);
    let key = keyFrom(traits, name);
    while (taken.has(key)) key = digest(key + whole(traits), KEY_LENGTH);
    taken.add(key);
    return key;
  };
}
