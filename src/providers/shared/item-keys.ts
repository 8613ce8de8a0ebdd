// Computes keys for entries that have no reliable id. The keys are stored, so changing how they are computed would make
// providers store all their items a second time.
import { hash } from "node:crypto";

const MAX_LINKS_REMEMBERED = 10_000;

/**
 * What `keysFromLinks` saves in a plugin's state: one row for each link, with the most recently seen link last. `link`
 * is the link's hash. `holder` is the content hash of the entry whose key is the link alone. `shared` is 1 if several
 * entries have ever had the link at the same time.
 */
export type LinkMemory = [link: string, holder: string, shared: 0 | 1][];

type LinkedEntry = {
  link: string;
  /** Any text that distinguishes this entry from other entries with the same link. */
  content: string;
};

/** Returns a short hash of any JSON value. */
export function fingerprint(value: unknown): string {
  return hash("sha256", JSON.stringify(value), "base64url").slice(0, 22);
}

function shortHash(text: string): string {
  return hash("sha256", text, "base64url").slice(0, 11);
}

/**
 * Returns a key for each entry, and updates `state.links`.
 *
 * While only one entry has a link, the link is its key, so editing the entry updates the item. Once several entries
 * have shared a link, as on a status page, the first keeps the link as its key and the others get `link#hash`, with a
 * hash of their content. That stays so in later runs, even if only one of them is still listed.
 */
export function keysFromLinks(entries: LinkedEntry[], state: { links?: LinkMemory }): string[] {
  const memory = new Map((state.links ?? []).map(([linkHash, holder, shared]) => [linkHash, { holder, shared }]));
  const hashed = entries.map(({ link, content }) => ({
    link,
    linkHash: shortHash(link),
    contentHash: shortHash(content),
  }));

  const contentsByLink = new Map<string, Set<string>>();
  for (const { linkHash, contentHash } of hashed) {
    const contents = contentsByLink.get(linkHash) ?? new Set<string>();
    contents.add(contentHash);
    contentsByLink.set(linkHash, contents);
  }

  for (const [linkHash, contents] of contentsByLink) {
    const before = memory.get(linkHash);
    const [first = ""] = contents;
    const shared = contents.size > 1 || before?.shared ? 1 : 0;
    // Deleting the link first moves it to the end of the map, among the most recently seen.
    memory.delete(linkHash);
    memory.set(linkHash, { shared, holder: shared && before ? before.holder : first });
  }

  const kept = [...memory].slice(-MAX_LINKS_REMEMBERED);
  state.links = kept.map(([linkHash, { holder, shared }]) => [linkHash, holder, shared]);
  return hashed.map(({ link, linkHash, contentHash }) =>
    memory.get(linkHash)?.holder === contentHash ? link : `${link}#${contentHash}`,
  );
}
