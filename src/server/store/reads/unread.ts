// Counts and lists unread items.
import { coveredBy, type FiledProvider } from "@/common/coverage";
import type { UnreadCounts } from "../../model/views";
import { type Condition, needsWords, type Position } from "../condition";
import { type Db, sql } from "../db";
import { findSelected, type ItemFilter, narrowSelection, selectionOf } from "./selection";

/** Counting the unread items of a display with a filter means finding each of them, so it stops at this number. */
const MAX_FILTERED_COUNT = 1000;
const UNREAD: Condition = { type: "is", field: "read", value: false };

type ProviderCount = FiledProvider & { unread: number };

type UnreadRequest = ItemFilter & {
  /** The highest item id to include. */
  upTo?: number;
  receivedBefore?: Date;
  /** The last item of the previous page. */
  after?: Position;
  limit: number;
};

function sumUnread(counts: ProviderCount[]): number {
  return counts.reduce((total, { unread }) => total + unread, 0);
}

async function countFiltered(db: Db, displayId: number): Promise<number> {
  const selection = narrowSelection(await selectionOf(db, { display: displayId }), UNREAD);
  // The order does not affect the count, so this uses that of the index that the query will scan: ids for the full-text
  // index, and otherwise dates.
  const order = selection.flat().some(needsWords) ? "id" : "date";
  const found = await findSelected(db, selection, { order, limit: MAX_FILTERED_COUNT });
  return found.length;
}

/** Returns the total number of unread items, and the number for each provider and panel that has any. */
export async function unreadCounts(db: Db): Promise<UnreadCounts> {
  const providerCounts = await db.query<ProviderCount>(sql`
    SELECT p."id", p."folderId", t."unread" FROM "Tally" t JOIN "Provider" p ON p."id" = t."providerId"
    WHERE t."unread" > 0`);
  const panels = await db.display.findMany({ where: { delivers: false }, select: { id: true, mappings: true } });
  const displays: UnreadCounts["displays"] = {};
  for (const { id, mappings } of panels) {
    const unfiltered = sumUnread(providerCounts.filter(coveredBy(mappings)));
    if (!unfiltered) continue;
    const count = mappings.some(({ filter }) => filter) ? await countFiltered(db, id) : unfiltered;
    if (count) displays[id] = count;
  }
  return {
    total: sumUnread(providerCounts),
    providers: Object.fromEntries(providerCounts.map(({ id, unread }) => [id, unread])),
    displays,
  };
}

/** Returns the ids and dates of a page of the unread items that pass a filter, newest first. */
export async function unreadItems(
  db: Db,
  { upTo, receivedBefore, after, limit, ...filter }: UnreadRequest,
): Promise<Position[]> {
  const conditions: Condition[] = [UNREAD];
  // Adding zero keeps the planner from choosing an index on ids instead of the index on dates.
  if (upTo !== undefined) conditions.push({ type: "sql", sql: sql`i."id" + 0 <= ${upTo}` });
  if (receivedBefore) conditions.push({ type: "sql", sql: sql`i."receivedAt" <= ${receivedBefore}` });
  const selection = narrowSelection(await selectionOf(db, filter), ...conditions);
  return findSelected(db, selection, { order: "date", after, limit });
}
