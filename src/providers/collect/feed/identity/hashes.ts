// Short hashes of an entry's fields, by which the entry is recognised in later runs. They are saved in the plugin's
// state and items' keys are derived from them, so the way in which they are computed must not change.
import { hash } from "node:crypto";
import type { FeedEntry } from "../parse/model";

/** An id or a URL can identify an entry by itself, so its hash is longer than those that only count in combination. */
const IDENTIFYING_LENGTH = 10;
const SUPPORTING_LENGTH = 6;
export const KEY_LENGTH = 14;

/** The hash of each field that helps to identify an entry. It is the empty string if the entry lacks that field. */
export type EntryHashes = { id: string; url: string; title: string; date: string; body: string };

/** All the hashed fields except the id. */
export const HASHED_FIELDS = ["url", "title", "date", "body"] as const;

/** Returns a hash of `length` characters, each worth six bits. It is for comparing values, not for security. */
export function shortDigest(content: string | Uint8Array, length: number): string {
  return hash("sha1", content, "base64url").slice(0, length);
}

function hashField(value: string | undefined, length: number): string {
  return value ? shortDigest(value, length) : "";
}

export function hashEntry(entry: FeedEntry): EntryHashes {
  // If there is no body, the first attachment's URL is used. Its query is dropped, as it may hold a changing signature.
  const body = entry.html ?? entry.text ?? entry.attachments?.[0]?.url.replace(/(\.\w{3,4})\?.*/, "$1");
  return {
    id: hashField(entry.id, IDENTIFYING_LENGTH),
    url: hashField(entry.url, IDENTIFYING_LENGTH),
    title: hashField(entry.title, SUPPORTING_LENGTH),
    date: hashField(entry.publishedAt, SUPPORTING_LENGTH),
    body: hashField(body, SUPPORTING_LENGTH),
  };
}

/** Joins the hashes of some fields into one string, so that entries can be compared or looked up by those fields. */
export function joinHashes(hashes: EntryHashes, fields: readonly (keyof EntryHashes)[]): string {
  return fields.map((field) => hashes[field]).join(",");
}

export function joinAllHashes(hashes: EntryHashes): string {
  return joinHashes(hashes, ["id", ...HASHED_FIELDS]);
}

/** Derives an item's key from the entry's id or URL, or from all of its hashes if no `field` is given. */
export function deriveKey(hashes: EntryHashes, field?: "id" | "url"): string {
  return shortDigest(field ? `${field}:${hashes[field]}` : joinAllHashes(hashes), KEY_LENGTH);
}
