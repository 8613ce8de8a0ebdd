// Sources sometimes send an entry again without its body: a broken export, a paywall, a feed that only keeps the text of
// its newest entries. The stored body may then be the only copy, so collecting never replaces one with nothing.

import { prepareMerged } from "../../intake/intake";
import type { PreparedItem } from "../../intake/prepare";
import type { Db } from "../db";

type Body = Pick<PreparedItem, "summary" | "text" | "html">;

/** Markup that shows nothing, such as `<p>&nbsp;</p>`. */
const BLANK_MARKUP = /<\/?(?:p|br|div|span)(?:\s[^<>]*)?\/?>|&nbsp;|&#160;/gi;
const LONGEST_BLANK_HTML = 1000;

function hasContent({ text, html }: Body): boolean {
  if (text?.trim()) return true;
  return Boolean(html && (html.length > LONGEST_BLANK_HTML || html.replace(BLANK_MARKUP, "").trim()));
}

function withStoredBody(item: PreparedItem, stored: Body & { hash: string }): PreparedItem {
  const kept: Body = {
    ...(stored.summary && !item.summary?.trim() && { summary: stored.summary }),
    ...(hasContent(stored) && { text: stored.text ?? undefined, html: stored.html ?? undefined }),
  };
  if (!Object.keys(kept).length) return item;
  const merged = prepareMerged({ ...item, ...kept });
  // Together they may be over the size limit of an item. The change is then skipped, and the stored version stays.
  return "errors" in merged ? { ...item, hash: stored.hash } : merged.item;
}

/** Returns the changed items, with the stored body put back into each that came without one. */
export async function keepStoredBodies(db: Db, providerId: number, items: PreparedItem[]): Promise<PreparedItem[]> {
  const emptyKeys = items.filter((item) => !hasContent(item)).map(({ key }) => key);
  if (!emptyKeys.length) return items;
  const rows = await db.item.findMany({
    where: { providerId, key: { in: emptyKeys } },
    select: { key: true, hash: true, summary: true, body: { select: { text: true, html: true } } },
  });
  const stored = new Map(rows.map(({ key, body, ...row }) => [key, { ...row, ...body }]));
  return items.map((item) => {
    const body = stored.get(item.key);
    return body ? withStoredBody(item, body) : item;
  });
}
