// The reads behind the Google Reader API, with which a feed reader keeps its own copy of the items in sync.
import type { Page } from "../../model/views";
import { allOf, among } from "../condition";
import { type Db, raw, type Sql, sql } from "../db";
import { pageOf } from "../paging";

/** A set of items. An item is in the set if it meets every field that is given. */
export type Subset = { providerIds?: number[]; read?: boolean; starred?: boolean };

export type IdRequest = {
  /** An item must be in all of these sets. */
  within: Subset[];
  /** An item must be in none of these sets. */
  without: Subset[];
  receivedFrom?: Date;
  receivedBefore?: Date;
  oldestFirst: boolean;
  /** The last id of the previous page. */
  after?: number;
  limit: number;
};

const PAST_LAST_ID = Number.MAX_SAFE_INTEGER;

function subsetSql({ providerIds, read, starred }: Subset): Sql {
  const conditions: Sql[] = [];
  if (providerIds) conditions.push(among("providerId", providerIds));
  // The values are written into the SQL text, because the planner does not use a partial index for a parameter.
  if (read !== undefined) conditions.push(raw(`i."read" = ${read}`));
  if (starred !== undefined) conditions.push(raw(`i."starred" = ${starred}`));
  return allOf(conditions);
}

/**
 * Returns the id that divides the items that came into this store before `time` (lower ids) from the rest. Ids increase
 * with the time of arrival, so a binary search on the primary key finds it, and that time needs no index.
 */
async function firstIdFrom(db: Db, time: Date): Promise<number> {
  const last = await db.item.findFirst({ select: { id: true }, orderBy: { id: "desc" } });
  let low = 1;
  let high = (last?.id ?? 0) + 1;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const row = await db.item.findFirst({
      where: { id: { gte: middle } },
      select: { id: true, receivedAt: true, importedAt: true },
      orderBy: { id: "asc" },
    });
    if (row && (row.importedAt ?? row.receivedAt) < time) low = row.id + 1;
    else high = middle;
  }
  return low;
}

/** Returns a page of item ids. They are sorted by id, so an item that arrives between two pages shifts no others. */
export async function itemIds(db: Db, request: IdRequest): Promise<Page<number>> {
  const { within, without, receivedFrom, receivedBefore, oldestFirst, after, limit } = request;
  let fromId = receivedFrom ? await firstIdFrom(db, receivedFrom) : 1;
  let belowId = receivedBefore ? await firstIdFrom(db, receivedBefore) : PAST_LAST_ID;
  if (after !== undefined && oldestFirst) fromId = Math.max(fromId, after + 1);
  if (after !== undefined && !oldestFirst) belowId = Math.min(belowId, after);

  // The indexes for a provider's items and for starred items are not sorted by id, so the planner would scan the whole
  // table by its primary key to avoid a sort. Adding zero to the id rules that plan out.
  const hasBetterIndex = within.some(({ providerIds, starred }) => providerIds || starred);
  const id = raw(hasBetterIndex ? `i."id" + 0` : `i."id"`);
  const where = allOf([...within.map(subsetSql), ...without.map((subset) => sql`NOT ${subsetSql(subset)}`)]);
  const rows = await db.query<{ id: number }>(sql`
    SELECT i."id" FROM "Item" i WHERE ${id} >= ${fromId} AND ${id} < ${belowId} AND ${where}
    ORDER BY ${id} ${raw(oldestFirst ? "ASC" : "DESC")} LIMIT ${limit + 1}`);
  const ids = rows.map((row) => row.id);
  return pageOf(ids, limit, (lastId) => [lastId]);
}

/** Returns each provider that has unread items, with their number and the time when its newest item was received. */
export function unreadByProvider(db: Db): Promise<{ providerId: number; unread: number; receivedAt: Date }[]> {
  return db.query(sql`
    SELECT t."providerId", t."unread", i."receivedAt" FROM "Tally" t JOIN "Item" i ON i."id" =
      (SELECT n."id" FROM "Item" n WHERE n."providerId" = t."providerId" ORDER BY n."date" DESC, n."id" DESC LIMIT 1)
    WHERE t."unread" > 0`);
}
