import { digest } from "../digest";
import type { Entry } from "../model";

/** Fingerprints of what an entry can be recognised by. One is empty where the entry lacks that field. */
export type Traits = { id: string; url: string; title: string; date: string; body: string };

export const CONTENT = ["url", "title", "date", "body"] as const;

/** An id or an address can name an entry alone, so these are longer than the traits that only count together. */
const NAMING_LENGTH = 10;
const SUPPORTING_LENGTH = 6;
export const KEY_LENGTH = 14;

export function traitsOf(entry: Entry): Traits {
  // A file's address stands in for a missing body, without the signature that may end it.
  const body = entry.html ?? entry.text ?? entry.attachments?.[0]?.url.replace(/(\.\w{3,4})\?.*/, "$1");
  return {
    id: fingerprint(entry.id, NAMING_LENGTH),
    url: fingerprint(entry.url, NAMING_LENGTH),
    title: fingerprint(entry.title, SUPPORTING_LENGTH),
    date: fingerprint(entry.publishedAt, SUPPORTING_LENGTH),
    body: fingerprint(body, SUPPORTING_LENGTH),
  };
}

export function signature(traits: Traits, names: readonly (keyof Traits)[]): string {
  return names.map((name) => traits[name]).join(",");
}

export function whole(traits: Traits): string {
  return signature(traits, ["id", ...CONTENT]);
}

/** The key that an entry gets from its id or its URL, or with no `name`, from all of its traits. */
export function keyFrom(traits: Traits, name?: "id" | "url"): string {
  return digest(name ? `${name}:${traits[name]}` : whole(traits), KEY_LENGTH);
}

function fingerprint(value: string | undefined, length: number): string {
  return value ? digest(value, length) : "";
}
