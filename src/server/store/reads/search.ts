import { bodyTexts } from "../../intake/prepare";
import type { Found, Page } from "../../model/views";
import { highlight, snippet } from "../../query/highlight";
import { parseField } from "../../query/parse";
import { type Phrase, soughtPhrases } from "../../query/syntax";
import type { Db } from "../db";
import { mapPage, type PageRequest } from "../paging";
import { items } from "./find-items";
import type { ItemFilter } from "./selection";

/** Items, each with the places where the query's words stand in it. */
export async function search(db: Db, request: ItemFilter & PageRequest): Promise<Page<Found>> {
  const query = parseField("q", request.q);
  const phrases = (...fields: Phrase["field"][]): Phrase[] =>
    query ? soughtPhrases(query).filter(({ field }) => fields.includes(field)) : [];
  const page = await items(db, request);
  const inBody = phrases("any");
  const bodies = inBody.length
    ? await db.itemBody.findMany({ where: { itemId: { in: page.results.map(({ id }) => id) } } })
    : [];

  return mapPage(page, (item) => {
    const body = bodies.find(({ itemId }) => itemId === item.id);
    const texts = inBody.length
      ? bodyTexts({ summary: item.summary, text: body?.text, html: body?.html?.slice(0, 300_000) })
      : [];
    return {
      item,
      title: item.title ? highlight(item.title.slice(0, 1000), phrases("any", "title")) : undefined,
      author: item.author ? highlight(item.author.slice(0, 1000), phrases("any", "author")) : undefined,
      snippet: snippet(texts.join(" "), inBody) ?? (item.excerpt ? { text: item.excerpt, ranges: [] } : undefined),
    };
  });
}

/** The tags of the latest items, the commonest first. */
export async function recentTags(db: Db): Promise<string[]> {
  const counts = new Map<string, number>();
  for (const { tags } of await db.item.findMany({ select: { tags: true }, orderBy: { id: "desc" }, take: 5000 })) {
    for (const tag of JSON.parse(tags ?? "[]")) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  }
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, 200)
    .map(([tag]) => tag);
}
