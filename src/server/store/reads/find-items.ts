import type { ListedItem, Page } from "../../model/views";
import { parseField } from "../../query/parse";
import { soughtPhrases } from "../../query/syntax";
import type { Db } from "../db";
import { type PageRequest, pageOf, readCursor } from "../paging";
import { itemsById } from "./items";
import { countFitting } from "./page-size";
import { find, type ItemFilter, selectionOf } from "./selection";
import { mergeStories } from "./stories";

/** The newest first. A search for words gives the last received first, which is the order of their index. */
export async function items(
  db: Db,
  { limit, cursor, bodies = false, ...filter }: ItemFilter & PageRequest & { bodies?: boolean },
): Promise<Page<ListedItem>> {
  const query = parseField("q", filter.q);
  const order = query && soughtPhrases(query).some(({ field }) => field !== "tags") ? "id" : "date";
  const [time = 0, id] = readCursor(cursor, 2) ?? [];
  const after = id === undefined ? undefined : { date: new Date(time), id };

  const selection = await selectionOf(db, filter);
  const rows = await find(db, selection, { order, after, limit: limit + 1 });
  // A search reads the bodies too, for its snippets.
  const fitting = await countFitting(db, { ids: rows.map((row) => row.id), bodies: bodies || order === "id" });
  const { results, next } = pageOf(rows, Math.min(limit, fitting), (row) => [row.date.getTime(), row.id]);
  const found = await itemsById(db, { ids: results.map((row) => row.id), bodies });
  return { results: filter.display ? await mergeStories(db, found, selection) : found, next };
}
