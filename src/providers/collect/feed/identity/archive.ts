// Entries that left the feed long ago. Feeds bring them back, often with other ids and links than they had.
import { pack, type Remembered, unpack } from "./memory";
import { keyFrom, signature, type Traits } from "./traits";

/** For each of the two lists. At about 65 bytes an entry, both fit in the 2 MB of state beside a full memory. */
export const MAX_ARCHIVED = 10_000;

/** Two records that share a trait are enough to show that it names neither of them. */
const RECALLED_PER_TRAIT = 2;

/**
 * Packed records, the latest first. A `renamed` entry's key comes from an id or a link that it no longer has, so
 * nothing else can find its item again. These have their own list, so that ordinary entries cannot evict them.
 */
export type PackedArchive = { ordinary?: string; renamed?: string };

function isRenamed(record: Remembered): boolean {
  const name = (["id", "url"] as const).find((trait) => record[trait] !== "");
  return record.key !== keyFrom(record, name);
}

/** What an entry is looked up by. The rules then decide whether a record that is found is the same entry. */
function lookupsOf(traits: Traits): string[] {
  const content = signature(traits, ["title", "date", "body"]);
  return [content, traits.id && `id:${traits.id}`, traits.url && `url:${traits.url}`].filter(Boolean);
}

export class Archive {
  readonly #ordinary: Remembered[];
  readonly #renamed: Remembered[];

  constructor({ ordinary, renamed }: PackedArchive) {
    this.#ordinary = unpack(ordinary);
    this.#renamed = unpack(renamed);
  }

  get records(): Remembered[] {
    return [...this.#renamed, ...this.#ordinary];
  }

  /** The latest records that may be one of `entries`. */
  recall(entries: Traits[]): Remembered[] {
    const room = new Map(entries.flatMap(lookupsOf).map((lookup) => [lookup, RECALLED_PER_TRAIT]));
    const recalled: Remembered[] = [];
    for (const record of this.records) {
      const shared = lookupsOf(record).filter((lookup) => room.get(lookup));
      for (const lookup of shared) room.set(lookup, (room.get(lookup) ?? 0) - 1);
      if (shared.length) recalled.push(record);
    }
    return recalled;
  }

  /** The archive with what the memory has evicted, and without what is back in the memory. */
  packWith(evicted: Remembered[], memory: Remembered[]): PackedArchive {
    const replaced = new Set([...evicted, ...memory].map(({ key }) => key));
    const packList = (older: Remembered[], renamed: boolean): string | undefined => {
      const added = evicted.filter((record) => isRenamed(record) === renamed);
      const kept = older.filter(({ key }) => !replaced.has(key));
      // The version only saves reading an entry that is listed again and again.
      const records = [...added.map((record) => ({ ...record, version: "" })), ...kept];
      return pack(records.slice(0, MAX_ARCHIVED)) || undefined;
    };
    return { ordinary: packList(this.#ordinary, false), renamed: packList(this.#renamed, true) };
  }
}
