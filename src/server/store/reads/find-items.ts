import { notFound } from "../../model/errors";
import type { ListedItem, Page } from "../../model/views";
import { parseField } from "../../query/parse";
import { type Query, soughtPhrases } from "../../query/syntax";
import { type Db, type Sql, sql } from "../db";
import { type PageRequest, pageOf, readCursor } from "../paging";
import { searchIds, toMatch } from "../sqlite/search";
import { ALL, allOf, displayCondition, fromProviders, queryCondition } from "./conditions";
import { itemsById } from "./items";
import { mergeStories } from "./stories";

export type ItemFilter = { provider?: number; folder?: number; display?: number; q?: string };

type Found = { id: number; date: Date };

const LAST_ID = 2 ** 31 - 1;

async function scopeOf(db: Db, { provider, folder, display }: ItemFilter): Promise<Sql[]> {
  const scope: Sql[] = [];
  if (provider) {
    if (!(await db.provider.count({ where: { id: provider } }))) throw notFound("provider", provider);
    scope.push(fromProviders([provider]));
  }
  if (folder) {
    const members = await db.provider.findMany({ where: { folderId: folder }, select: { id: true } });
    scope.push(fromProviders(members.map(({ id }) => id)));
  }
  if (display) scope.push(await displayCondition(db, display));
  return scope;
}

async function newestFirst(db: Db, conditions: Sql[], { limit, cursor }: PageRequest): Promise<Page<Found>> {
  const [time, id] = readCursor(cursor, 2) ?? [];
  const older = time === undefined ? ALL : sql`(i."date", i."id") < (${new Date(time)}, ${id})`;
  const rows = await db.$queryRaw<Found[]>(
    sql`SELECT i."id", i."date" FROM "Item" i WHERE ${allOf([...conditions, older])} ORDER BY i."date" DESC, i."id" DESC LIMIT ${limit + 1}`,
  );
  return pageOf(rows, limit, (row) => [row.date.getTime(), row.id]);
}

async function lastReceivedFirst(
  db: Db,
  { query, scope }: { query: Query; scope: Sql[] },
  page: PageRequest,
): Promise<Page<Found>> {
  const [before = LAST_ID] = readCursor(page.cursor, 1) ?? [];
  const limit = page.limit + 1;
  const parts = query.type === "and" ? query.parts : [query];
  const indexed = parts.filter((part) => toMatch(part.type === "not" ? part.part : part));
  const match = toMatch({ type: "and", parts: indexed });
  const others = parts.filter((part) => !match || !indexed.includes(part));
  const where = allOf([...scope, ...(await Promise.all(others.map((part) => queryCondition(db, part))))]);
  const rows = await db.$queryRaw<Found[]>(
    match
      ? searchIds({ match, where, before, limit })
      : sql`SELECT i."id", i."date" FROM "Item" i WHERE i."id" < ${before} AND ${where} ORDER BY i."id" DESC LIMIT ${limit}`,
  );
  return pageOf(rows, page.limit, (row) => [row.id]);
}

/** All that a filter asks, as one condition. */
export async function conditionOf(db: Db, filter: ItemFilter): Promise<Sql> {
  const query = parseField("q", filter.q);
  return allOf([...(await scopeOf(db, filter)), ...(query ? [await queryCondition(db, query)] : [])]);
}

export async function items(
  db: Db,
  request: ItemFilter & PageRequest & { bodies?: boolean },
): Promise<Page<ListedItem>> {
  const query = parseField("q", request.q);
  const { results, next } =
    query && soughtPhrases(query).some(({ field }) => field !== "tags")
      ? await lastReceivedFirst(db, { query, scope: await scopeOf(db, request) }, request)
      : await newestFirst(db, [await conditionOf(db, request)], request);
  const found = await itemsById(db, { ids: results.map(({ id }) => Number(id)), bodies: request.bodies ?? false });
  return { results: request.display ? await mergeStories(db, found, await conditionOf(db, request)) : found, next };
}
