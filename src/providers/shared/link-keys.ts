import { hash } from "node:crypto";

const REMEMBERED = 10_000;

/** For each link, the latest last: its digest, that of the entry which has it as its key, and whether others shared it. */
export type LinkMemory = [link: string, holder: string, shared: 0 | 1][];

/** `content` is what tells an entry from others with its link. */
export type Linked = { link: string; content: string };

const digest = (text: string): string => hash("sha256", text, "base64url").slice(0, 11);

/**
 * Keys for entries that are known by a link. While a link has one entry, it is the key, so an edit updates the item.
 * Once entries have shared it, as on a status page, the first keeps that key and every other is told apart by its
 * content, also on a day when it stands alone.
 */
export function linkKeys(entries: Linked[], state: { links?: LinkMemory }): string[] {
  const memory = new Map((state.links ?? []).map(([link, holder, shared]) => [link, { holder, shared }]));
  const marked = entries.map(({ link, content }) => ({ link, id: digest(link), content: digest(content) }));
  const today = new Map<string, Set<string>>();
  for (const { id, content } of marked) today.set(id, (today.get(id) ?? new Set<string>()).add(content));

  for (const [id, contents] of today) {
    const [before, [first = ""]] = [memory.get(id), contents];
    const shared = contents.size > 1 || before?.shared ? 1 : 0;
    memory.delete(id);
    memory.set(id, { shared, holder: shared && before ? before.holder : first });
  }
  state.links = [...memory].slice(-REMEMBERED).map(([id, { holder, shared }]) => [id, holder, shared]);
  return marked.map(({ link, id, content }) => (memory.get(id)?.holder === content ? link : `${link}#${content}`));
}
