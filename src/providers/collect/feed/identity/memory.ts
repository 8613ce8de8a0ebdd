// The records of earlier entries that the plugin saves in its state. There are two tiers:
//
// - The memory holds the entries that are in the feed now, and those that left it most recently.
// - The archive holds older entries, because feeds sometimes bring them back, often with different ids and links. It is
//   unpacked only when a run finds a new or changed entry.
import { deriveKey, type EntryHashes, joinHashes } from "./hashes";

/** At about 70 bytes a record, a full memory takes 350 kB. Records beyond this number move to the archive. */
export const MAX_REMEMBERED = 5000;
/** The memory has room for this many entries that have left the feed, since caches and edits often bring them back. */
const DEPARTED_REMEMBERED = 200;
/**
 * The most records in each of the archive's two lists. At about 65 bytes a record, two full lists and a full memory fit
 * in the 2 MB that a plugin's state may hold.
 */
export const MAX_ARCHIVED = 10_000;
/**
 * How many archived records to return for one id, URL or content. Two are enough to show that the value is not unique.
 */
const MAX_MATCHES_PER_LOOKUP = 2;

/** What is saved about one entry. */
export type EntryRecord = EntryHashes & {
  /** The key of the entry's item. */
  key: string;
  /** A hash of the entry's source text. Setting it to "" makes the next run treat the entry as changed. */
  sourceHash: string;
  /** True if the item's body is the full article from the entry's page, instead of the body in the feed. */
  hasArticle: boolean;
  /** The length of that article's text. Earlier releases did not save it. */
  articleLength?: number;
  /** The number of runs that have not managed to fetch the article. It is set only while another attempt is planned. */
  articleMisses?: number;
};

/** The archive as it is saved: two lists of packed records, each with the latest record first. */
export type PackedArchive = {
  ordinary?: string;
  /**
   * Entries whose key was derived from an id or a URL that they no longer have. Without its record, such an entry would
   * get a new key and be stored twice. They have their own list, so that ordinary entries cannot push them out.
   */
  renamed?: string;
};

/**
 * Serialises records compactly, with `;` between records and `,` between fields. The article field is "a" followed by
 * the article's length in base 36, or empty if there is no article.
 */
export function packRecords(records: EntryRecord[]): string {
  return records
    .map(({ key, sourceHash, id, url, title, date, body, hasArticle, articleLength, articleMisses }) => {
      const article = hasArticle ? `a${articleLength?.toString(36) ?? ""}` : "";
      const fields = [key, sourceHash, id, url, title, date, body, article];
      if (articleMisses) fields.push(String(articleMisses));
      return fields.join(",");
    })
    .join(";");
}

export function unpackRecords(packed: string = ""): EntryRecord[] {
  return (packed.match(/[^;]+/g) ?? []).map((record) => {
    const [key = "", sourceHash = "", id = "", url = "", title = "", date = "", body = "", article = "", misses] =
      record.split(",");
    const hasArticle = article.startsWith("a");
    const articleLength = Number.parseInt(article.slice(1), 36) || undefined;
    const articleMisses = Number(misses) || undefined;
    return { key, sourceHash, id, url, title, date, body, hasArticle, articleLength, articleMisses };
  });
}

/**
 * Returns the memory for the next run: the entries that the feed lists now, followed by those that left it most
 * recently. Records that do not fit are returned as `evicted`. The new memory is never shorter than `before`, so no
 * record is evicted because the feed is briefly empty.
 */
export function updateMemory(
  listed: EntryRecord[],
  before: EntryRecord[],
): { memory: EntryRecord[]; evicted: EntryRecord[] } {
  const keys = new Set(listed.map(({ key }) => key));
  const capacity = Math.min(MAX_REMEMBERED, Math.max(before.length, listed.length + DEPARTED_REMEMBERED));
  const all = [...listed, ...before.filter(({ key }) => !keys.has(key))];
  return { memory: all.slice(0, capacity), evicted: all.slice(capacity) };
}

/** Whether a record's key differs from the key that would be derived from the entry as it is now. */
function isRenamed(record: EntryRecord): boolean {
  const field = (["id", "url"] as const).find((name) => record[name] !== "");
  return record.key !== deriveKey(record, field);
}

/**
 * Returns the values by which an entry is looked up in the archive: its content (the title, date and body together),
 * its id and its URL.
 */
function lookupsOf(hashes: EntryHashes): string[] {
  const lookups = [joinHashes(hashes, ["title", "date", "body"])];
  if (hashes.id) lookups.push(`id:${hashes.id}`);
  if (hashes.url) lookups.push(`url:${hashes.url}`);
  return lookups;
}

export class EntryArchive {
  readonly #ordinary: EntryRecord[];
  readonly #renamed: EntryRecord[];

  constructor({ ordinary, renamed }: PackedArchive) {
    this.#ordinary = unpackRecords(ordinary);
    this.#renamed = unpackRecords(renamed);
  }

  get records(): EntryRecord[] {
    return [...this.#renamed, ...this.#ordinary];
  }

  /**
   * Returns the latest records that share an id, a URL or the content with one of `entries`. The rules in `rules.ts`
   * then decide whether such a record really is the same entry.
   */
  findSimilar(entries: EntryHashes[]): EntryRecord[] {
    const matchesLeft = new Map(entries.flatMap(lookupsOf).map((lookup) => [lookup, MAX_MATCHES_PER_LOOKUP]));
    const found: EntryRecord[] = [];
    for (const record of this.records) {
      const shared = lookupsOf(record).filter((lookup) => matchesLeft.get(lookup));
      for (const lookup of shared) matchesLeft.set(lookup, (matchesLeft.get(lookup) ?? 0) - 1);
      if (shared.length) found.push(record);
    }
    return found;
  }

  /** Packs the archive for saving. It adds the `evicted` records, and removes those that are in the `memory` again. */
  packWith(evicted: EntryRecord[], memory: EntryRecord[]): PackedArchive {
    const replaced = new Set([...evicted, ...memory].map(({ key }) => key));
    const packList = (older: EntryRecord[], renamed: boolean): string | undefined => {
      const added = evicted.filter((record) => isRenamed(record) === renamed);
      const kept = older.filter(({ key }) => !replaced.has(key));
      // The source hash is dropped to save space. It is useful only for skipping an entry that is still in the feed.
      const records = [...added.map((record) => ({ ...record, sourceHash: "" })), ...kept];
      return packRecords(records.slice(0, MAX_ARCHIVED)) || undefined;
    };
    return { ordinary: packList(this.#ordinary, false), renamed: packList(this.#renamed, true) };
  }
}
