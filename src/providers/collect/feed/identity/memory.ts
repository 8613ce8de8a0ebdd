import type { Traits } from "./traits";

/** At 70 bytes an entry, the state stays near 350 kB at most. Entries beyond it still get the same key each time. */
export const MAX_REMEMBERED = 5000;

/** Entries that have left the feed are remembered too, as caches and edits bring them back. */
const DEPARTED = 200;

export type Remembered = Traits & {
  key: string;
  /** A fingerprint of the entry as it was written. Empty, it makes the entry be read again. */
  version: string;
  /** The item's body is the full article, not the feed's. */
  hasArticle: boolean;
};

export function unpack(packed: string = ""): Remembered[] {
  return (packed.match(/[^;]+/g) ?? []).map((record) => {
    const [key = "", version = "", id = "", url = "", title = "", date = "", body = "", article] = record.split(",");
    return { key, version, id, url, title, date, body, hasArticle: article === "a" };
  });
}

export function pack(memory: Remembered[]): string {
  return memory
    .map(({ key, version, id, url, title, date, body, hasArticle }) =>
      [key, version, id, url, title, date, body, hasArticle ? "a" : ""].join(","),
    )
    .join(";");
}

/** What is listed now, then what left most lately. It never shrinks, so a feed that is briefly empty loses nothing. */
export function remember(listed: Remembered[], before: Remembered[]): Remembered[] {
  const keys = new Set(listed.map(({ key }) => key));
  const room = Math.min(MAX_REMEMBERED, Math.max(before.length, listed.length + DEPARTED));
  return [...listed, ...before.filter(({ key }) => !keys.has(key))].slice(0, room);
}
