// Lists and searches items, a page at a time.
import { DAY_MS } from "@/common/time";
import type { Item } from "@/core";
import { STORY_DAYS } from "../../content/story";
import { bodyTexts } from "../../intake/prepare";
import type { Found, ListedItem, Page } from "../../model/views";
import { highlight, snippet } from "../../query/highlight";
import { parseField } from "../../query/parse";
import { type Phrase, soughtPhrases } from "../../query/syntax";
import { type Db, join, sql } from "../db";
import { mapPage, type PageRequest, pageOf, readCursor } from "../paging";
import { countItemsWithinPage, itemsById } from "./items";
import { findSelected, type ItemFilter, narrowSelection, type Selection, selectionOf } from "./selection";

/** How many characters of a title or an author are highlighted and returned. */
const MAX_HIGHLIGHTED_LENGTH = 1000;
/** How many characters of an item's HTML are searched for a snippet. */
const MAX_SNIPPET_HTML_LENGTH = 300_000;

function areReceivedCloseTogether(a: Item, b: Item): boolean {
  return Math.abs(Date.parse(a.receivedAt) - Date.parse(b.receivedAt)) < STORY_DAYS * DAY_MS;
}

/**
 * Merges the copies of a story, which are items from different providers that have the same link and were received
 * within `STORY_DAYS` of each other. Only the copy that was stored first stays in the list, and its `sources` names all
 * the copies.
 *
 * Copies are looked up in the whole selection and not just in this page, so paging neither repeats nor loses a story.
 */
async function mergeStories(db: Db, page: Item[], selection: Selection): Promise<ListedItem[]> {
  const stories = page.flatMap((item) => item.story ?? []);
  if (!stories.length) return page;
  const allCopies = await db.query<{ id: number }>(sql`SELECT "id" FROM "Item" WHERE "story" IN
    (SELECT "story" FROM "Item" WHERE "story" IN (${join(stories)}) GROUP BY "story" HAVING count(*) > 1)`);
  if (!allCopies.length) return page;

  const onlyCopies = narrowSelection(selection, { type: "among", column: "id", ids: allCopies.map(({ id }) => id) });
  const selected = await findSelected(db, onlyCopies, { order: "id", limit: allCopies.length });
  const oldestFirst = selected.map(({ id }) => id).reverse();
  const selectedCopies = await itemsById(db, { ids: oldestFirst, bodies: false });
  return page.flatMap((item) => {
    if (!item.story) return item;
    const copies = selectedCopies.filter((copy) => copy.story === item.story && areReceivedCloseTogether(copy, item));
    if (copies.length < 2) return item;
    if (copies[0]?.id !== item.id) return [];
    return { ...item, sources: copies.map(({ id, providerId, provider }) => ({ id, providerId, provider })) };
  });
}

/**
 * Returns a page of the items that pass a filter, newest first. If the query searches for words, other than in `tag:`,
 * the items are sorted by id instead, with the most recently stored first, because that is the order of the full-text
 * index. If the filter names a display, the copies of each story are merged.
 */
export async function items(
  db: Db,
  { limit, cursor, bodies = false, ...filter }: ItemFilter & PageRequest & { bodies?: boolean },
): Promise<Page<ListedItem>> {
  const query = parseField("q", filter.q);
  const isWordSearch = query !== undefined && soughtPhrases(query).some(({ field }) => field !== "tags");
  const [time = 0, id] = readCursor(cursor, 2) ?? [];
  const after = id === undefined ? undefined : { date: new Date(time), id };

  const selection = await selectionOf(db, filter);
  const rows = await findSelected(db, selection, { order: isWordSearch ? "id" : "date", after, limit: limit + 1 });
  // The bodies count towards the page's size in a word search too, because `search` reads them for its snippets.
  const pageSize = await countItemsWithinPage(db, { ids: rows.map((row) => row.id), bodies: bodies || isWordSearch });
  const { results, next } = pageOf(rows, Math.min(limit, pageSize), (row) => [row.date.getTime(), row.id]);
  const found = await itemsById(db, { ids: results.map((row) => row.id), bodies });
  return { results: filter.display ? await mergeStories(db, found, selection) : found, next };
}

/** Returns the same page as `items`, with the query's words highlighted in each title, author and body snippet. */
export async function search(db: Db, request: ItemFilter & PageRequest): Promise<Page<Found>> {
  const query = parseField("q", request.q);
  const phrases = query ? soughtPhrases(query) : [];
  const phrasesFor = (...fields: Phrase["field"][]): Phrase[] => phrases.filter(({ field }) => fields.includes(field));
  const bodyPhrases = phrasesFor("any");

  const page = await items(db, request);
  const itemIds = page.results.map(({ id }) => id);
  const bodies = bodyPhrases.length ? await db.itemBody.findMany({ where: { itemId: { in: itemIds } } }) : [];

  function highlightField(text: string | null | undefined, field: "title" | "author"): Found["title"] {
    return text ? highlight(text.slice(0, MAX_HIGHLIGHTED_LENGTH), phrasesFor("any", field)) : undefined;
  }

  function bodyText(item: Item): string {
    if (!bodyPhrases.length) return "";
    const body = bodies.find(({ itemId }) => itemId === item.id);
    const html = body?.html?.slice(0, MAX_SNIPPET_HTML_LENGTH);
    return bodyTexts({ summary: item.summary, text: body?.text, html }).join(" ");
  }

  return mapPage(page, (item) => {
    const excerpt = item.excerpt ? { text: item.excerpt, ranges: [] } : undefined;
    return {
      item,
      title: highlightField(item.title, "title"),
      author: highlightField(item.author, "author"),
      snippet: snippet(bodyText(item), bodyPhrases) ?? excerpt,
    };
  });
}

/** Returns the most common tags of the most recently stored items, with the commonest first. */
export async function recentTags(db: Db): Promise<string[]> {
  const rows = await db.item.findMany({ select: { tags: true }, orderBy: { id: "desc" }, take: 5000 });
  const counts = new Map<string, number>();
  for (const { tags } of rows) {
    for (const tag of JSON.parse(tags ?? "[]")) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  }
  return [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, 200)
    .map(([tag]) => tag);
}
