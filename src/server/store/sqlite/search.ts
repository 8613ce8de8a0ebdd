// Full-text search, and comparisons of values in an item's `data`, on SQLite. The full-text index is the FTS5 table
// "ItemSearch", whose rowid is the item's id.
//
// SQLite's planner does not know how common a word is, and would read every match of a word before it returned the
// first row. So `findItems` chooses the plan for a full-text search itself, with the help of a few cheap counts.
import type { ItemWords } from "@/common/words";
import {
  afterCursorSql,
  type Condition,
  conditionsSql,
  type DataTerm,
  type FindRequest,
  findItemsSql,
  ORDER_BY,
  type Position,
  phrasesIn,
  type TermCompiler,
} from "../condition";
import { type Db, raw, type Sql, sql } from "../db";

/** This many rows can be read and sorted in a few milliseconds. */
const FEW_ROWS = 4000;
/** `findFromItems` gives up before it would have to examine this many items. */
const MAX_WINDOW_SIZE = 100_000;
/**
 * `findFromItems` groups items into spans of this many ids, and makes one lookup in the full-text index for each span.
 * Reading the index across that many ids costs about as much as starting another lookup.
 */
const IDS_PER_SPAN = 4096;

export async function updateIndex(db: Db, removed: number[], added: [number, ItemWords][]): Promise<void> {
  // The ids are sorted because FTS5 writes a new segment whenever a rowid is lower than the previous one.
  for (const id of removed.toSorted((a, b) => a - b)) {
    await db.execute(sql`DELETE FROM "ItemSearch" WHERE rowid = ${id}`);
  }
  const rows = added.toSorted(([a], [b]) => a - b).map(([rowid, words]) => ({ rowid, ...words }));
  await db.insert("ItemSearch", rows, "rowid");
}

/**
 * Translates a condition to an FTS5 query. Returns undefined if it contains anything but phrases, or if it only
 * excludes phrases, because FTS5's NOT needs something to exclude them from.
 */
function toFtsQuery(condition: Condition): string | undefined {
  if (condition.type === "phrase") {
    const { field, words, prefix } = condition;
    const columns = field === "any" ? "title author body" : field;
    return `{${columns}}: "${words}"${prefix ? " *" : ""}`;
  }
  if (condition.type !== "and" && condition.type !== "or") return undefined;

  const included: string[] = [];
  const excluded: string[] = [];
  for (const part of condition.parts) {
    const isExclusion = condition.type === "and" && part.type === "not";
    const query = toFtsQuery(isExclusion ? part.part : part);
    if (!query) return undefined;
    if (isExclusion) excluded.push(query);
    else included.push(query);
  }
  if (!included.length) return undefined;
  const query = `(${included.join(condition.type === "and" ? " AND " : " OR ")})`;
  return excluded.length ? `(${query} NOT (${excluded.join(" OR ")}))` : query;
}

export function fullTextSql(condition: Condition): Sql | undefined {
  const ftsQuery = toFtsQuery(condition);
  return ftsQuery ? sql`i."id" IN (SELECT rowid FROM "ItemSearch" WHERE "ItemSearch" MATCH ${ftsQuery})` : undefined;
}

/** A value that is missing, or that has another type, matches no comparison. */
export function dataTermSql({ path, comparison, value }: DataTerm): Sql {
  const jsonPath = `$${path.map((key) => `."${key}"`).join("")}`;
  const type = sql`json_type(i."data", ${jsonPath})`;
  if (typeof value === "boolean") {
    // For a boolean, `json_type` returns the value itself: 'true' or 'false'.
    const wanted = comparison === "=" ? value : !value;
    return sql`${type} IS ${String(wanted)}`;
  }
  const allowedTypes = raw(typeof value === "number" ? "'integer', 'real'" : "'text'");
  const found = sql`json_extract(i."data", ${jsonPath})`;
  return sql`(coalesce(${type}, '') IN (${allowedTypes}) AND ${found} ${raw(comparison)} ${value})`;
}

/** Whether `SELECT 1 FROM <from>` has fewer rows than `limit`. It stops counting there, so it is cheap. */
async function hasFewerRows(db: Db, from: Sql, limit: number): Promise<boolean> {
  const [row] = await db.query<{ count: number }>(
    sql`SELECT count(*) AS "count" FROM (SELECT 1 FROM ${from} LIMIT ${limit})`,
  );
  return (row?.count ?? 0) < limit;
}

/**
 * The plan that starts from the index: it reads the matches of an FTS5 query, and tests the request's conditions on
 * each. Matches come in the order of their ids, so a request in that order can stop as soon as its page is full.
 */
function findFromIndex(db: Db, ftsQuery: string, request: FindRequest): Promise<Position[]> {
  const { conditions, order, limit } = request;
  // In SQLite, CROSS JOIN makes the planner read the table on its left first.
  return db.query(sql`SELECT i."id", i."date" FROM "ItemSearch" s CROSS JOIN "Item" i ON i."id" = s.rowid
    WHERE "ItemSearch" MATCH ${ftsQuery}
      AND ${afterCursorSql(request, sql`s.rowid`)} AND ${conditionsSql(conditions, db.dialect)}
    ORDER BY ${order === "id" ? sql`s.rowid DESC` : ORDER_BY.date} LIMIT ${limit}`);
}

/**
 * The plan that starts from the items, which suits common words. `filter` has the conditions without phrases, and
 * `request` those with phrases. It takes the first items that meet `filter` (the window), and looks the phrases up only
 * in the ranges of ids that those items lie in (the spans). If the window has too few matches to fill the page, it
 * tries a larger one. Returns undefined if even the largest has too few and there are items beyond it.
 */
async function findFromItems(db: Db, filter: Sql, request: FindRequest): Promise<Position[] | undefined> {
  const { conditions, order, limit } = request;
  const withinWindow: TermCompiler = {
    ...db.dialect,
    fullTextSql(condition): Sql | undefined {
      const ftsQuery = toFtsQuery(condition);
      if (!ftsQuery) return undefined;
      return sql`w."id" IN (SELECT s.rowid FROM spans CROSS JOIN "ItemSearch" s
        WHERE "ItemSearch" MATCH ${ftsQuery} AND s.rowid BETWEEN spans.low AND spans.high)`;
    },
  };
  for (let size = limit * 2; size < MAX_WINDOW_SIZE; size *= 5) {
    const found = await db.query<Position>(sql`
      WITH w AS MATERIALIZED (SELECT i."id" FROM "Item" i WHERE ${filter} ORDER BY ${ORDER_BY[order]} LIMIT ${size}),
        spans AS MATERIALIZED (SELECT min("id") AS low, max("id") AS high FROM w GROUP BY "id" / ${IDS_PER_SPAN})
      SELECT i."id", i."date" FROM w CROSS JOIN "Item" i ON i."id" = w."id"
      WHERE ${conditionsSql(conditions, withinWindow)} ORDER BY ${ORDER_BY[order]} LIMIT ${limit}`);
    if (found.length === limit) return found;
    const windowHadAllItems = await hasFewerRows(db, sql`"Item" i WHERE ${filter}`, size);
    if (windowHadAllItems) return found;
  }
  return undefined;
}

/** Whether `findFromIndex` is likely to be faster than `findFromItems`. */
async function isIndexFaster(db: Db, ftsQuery: string, { conditions, order }: FindRequest): Promise<boolean> {
  // To sort by date, all the matches must be read, so there must be few of them.
  if (order === "date") return hasFewerRows(db, sql`"ItemSearch" WHERE "ItemSearch" MATCH ${ftsQuery}`, FEW_ROWS);
  // In the order of ids the index is faster, unless the other conditions leave only a few items.
  const narrowing = conditions.filter(({ type }) => ["among", "is", "after", "before"].includes(type));
  if (!narrowing.length) return true;
  const hasFewItems = await hasFewerRows(db, sql`"Item" i WHERE ${conditionsSql(narrowing, db.dialect)}`, FEW_ROWS);
  return !hasFewItems;
}

export async function findItems(db: Db, request: FindRequest): Promise<Position[]> {
  const { conditions } = request;
  const conditionsExcept = (some: Condition[]): Condition[] => conditions.filter((each) => !some.includes(each));
  const withPhrases = conditions.filter((condition) => phrasesIn(condition).length);
  if (!withPhrases.length) return db.query(findItemsSql(request, db.dialect));

  // These conditions consist of phrases alone, so they can be combined into one FTS5 query.
  const onlyPhrases = withPhrases.filter((each) => toFtsQuery(each.type === "not" ? each.part : each));
  const ftsQuery = toFtsQuery({ type: "and", parts: onlyPhrases });
  // A search with a prefix, such as `harb*`, never uses `findFromItems`, which makes many lookups. Each lookup of a
  // prefix is slow, since it merges the entries of all the words that start with it.
  const hasPrefix = withPhrases.flatMap(phrasesIn).some(({ prefix }) => prefix);

  if (!hasPrefix && !(ftsQuery && (await isIndexFaster(db, ftsQuery, request)))) {
    const filter = sql`${afterCursorSql(request)} AND ${conditionsSql(conditionsExcept(withPhrases), db.dialect)}`;
    const found = await findFromItems(db, filter, { ...request, conditions: withPhrases });
    if (found) return found;
  }
  if (ftsQuery) return findFromIndex(db, ftsQuery, { ...request, conditions: conditionsExcept(onlyPhrases) });
  return db.query(findItemsSql(request, db.dialect));
}
