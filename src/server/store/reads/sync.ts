// What another program needs to keep its own copy of the items in step.
import type { Page } from "../../model/views";
import { allOf, among } from "../condition";
import { type Db, raw, type Sql, sql } from "../db";
import { pageOf } from "../paging";

/** The items that meet all that is given. */
export type Subset = { providerIds?: number[]; read?: boolean; starred?: boolean };

export type IdRequest = {
  within: Subset[];
  without: Subset[];
  receivedFrom?: Date;
  receivedBefore?: Date;
  oldestFirst: boolean;
  /** The last id of the page before. */
  after?: number;
  limit: number;
};

const PAST_LAST_ID = Number.MAX_SAFE_INTEGER;

function conditionOf({ providerIds, read, starred }: Subset): Sql {
  return allOf([
    ...(providerIds ? [among("providerId", providerIds)] : []),
    // A partial index is used only if the value is in the statement itself.
    ...(read === undefined ? [] : [raw(`i."read" = ${read}`)]),
    ...(starred === undefined ? [] : [raw(`i."starred" = ${starred}`)]),
  ]);
}

/** Ids rise with the time at which items came into this store, so bisecting the primary key does the work of an index on that time. */
async function firstIdFrom(db: Db, time: Date): Promise<number> {
  const last = await db.item.findFirst({ select: { id: true }, orderBy: { id: "desc" } });
  let [low, high] = [1, (last?.id ?? 0) + 1];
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

/** In the order of receipt, in which an item that arrives between two pages displaces none. */
export async function itemIds(db: Db, request: IdRequest): Promise<Page<number>> {
  const { within, without, receivedFrom, receivedBefore, oldestFirst, after, limit } = request;
  let from = receivedFrom ? await firstIdFrom(db, receivedFrom) : 1;
  let below = receivedBefore ? await firstIdFrom(db, receivedBefore) : PAST_LAST_ID;
  if (after !== undefined && oldestFirst) from = Math.max(from, after + 1);
  if (after !== undefined && !oldestFirst) below = Math.min(below, after);

  // The indexes of providers and of stars are not in the order of ids. Adding zero keeps the planner from walking
  // the whole table to save itself a sort.
  const id = raw(within.some(({ providerIds, starred }) => providerIds || starred) ? `i."id" + 0` : `i."id"`);
  const where = allOf([...within.map(conditionOf), ...without.map((subset) => sql`NOT ${conditionOf(subset)}`)]);
  const rows = await db.query<{ id: number }>(
    sql`SELECT i."id" FROM "Item" i WHERE ${id} >= ${from} AND ${id} < ${below} AND ${where}
      ORDER BY ${id} ${raw(oldestFirst ? "ASC" : "DESC")} LIMIT ${limit + 1}`,
  );
  return pageOf(
    rows.map((row) => row.id),
    limit,
    (last) => [last],
  );
}

/** For each provider with something unread: how much, and when its newest item was received. */
export async function unreadByProvider(db: Db): Promise<{ providerId: number; unread: number; receivedAt: Date }[]> {
  const rows = await db.query<{ providerId: number; unread: number; receivedAt: Date }>(
    sql`SELECT t."providerId", t."unread", i."receivedAt" FROM "Tally" t JOIN "Item" i ON i."id" =
      (SELECT n."id" FROM "Item" n WHERE n."providerId" = t."providerId" ORDER BY n."date" DESC, n."id" DESC LIMIT 1)
      WHERE t."unread" > 0`,
  );
  return rows.map((row) => ({ ...row, providerId: row.providerId, unread: row.unread }));
}
