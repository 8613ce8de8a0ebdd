import type { Traits } from "./traits";

/** At 70 bytes an entry, these come to about 350 kB at most. Entries beyond it move to the archive. */
export const MAX_REMEMBERED = 5000;

/** Entries that have left the feed are remembered too, as caches and edits bring them back. */
const DEPARTED = 200;

export type Remembered = Traits & {
  key: string;
  /** A fingerprint of the entry as it was written. Empty, it makes the entry be read again. */
  version: string;
  /** The item's body is the full article, not the feed's. */
  hasArticle: boolean;
  /** How much text that article has. Earlier releases did not record it. */
  articleLength?: number;
  /** How many runs have gone by without the article, while it is still to be fetched. */
  articleMisses?: number;
};

export function unpack(packed: string = ""): Remembered[] {
  return (packed.match(/[^;]+/g) ?? []).map((record) => {
    const [key = "", version = "", id = "", url = "", title = "", date = "", body = "", article = "", misses] =
      record.split(",");
    const hasArticle = article.startsWith("a");
    const articleLength = Number.parseInt(article.slice(1), 36) || undefined;
    const articleMisses = Number(misses) || undefined;
    return { key, version, id, url, title, date, body, hasArticle, articleLength, articleMisses };
  });
}

export function pack(memory: Remembered[]): string {
  return memory
    .map(({ key, version, id, url, title, date, body, hasArticle, articleLength, articleMisses }) => {
      const article = hasArticle ? `a${articleLength?.toString(36) ?? ""}` : "";
      return [key, version, id, url, title, date, body, article, ...(articleMisses ? [articleMisses] : [])].join(",");
    })
    .join(";");
}

/**
 * Keeps what is listed now, then what left most lately, and gives the rest as `evicted`. The memory never shrinks, so
 * a feed that is briefly empty loses nothing.
 */
export function remember(listed: Remembered[], before: Remembered[]): { memory: Remembered[]; evicted: Remembered[] } {
  const keys = new Set(listed.map(({ key }) => key));
  const room = Math.min(MAX_REMEMBERED, Math.max(before.length, listed.length + DEPARTED));
  const all = [...listed, ...before.filter(({ key }) => !keys.has(key))];
  return { memory: all.slice(0, room), evicted: all.slice(room) };
}
