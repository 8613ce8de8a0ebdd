// SQLite's planner knows nothing of how common a word is, and left to itself reads every match before the first row.
// So where words are asked for, the way is chosen here, by counting a little on both sides.
import { allToSql, beyond, type Condition, findingSql, ORDERS, phrasesIn, type Terms } from "../condition";
import { type Db, type Sql, sql } from "../db";
import type { Finding, Position } from "../dialect";
import { toMatch } from "./search";

/** So many rows can be read and sorted in a few milliseconds. */
const FEW = 4000;
const WIDEST_WINDOW = 100_000;
/** Reading the index across so many ids costs about as much as opening it once more. */
const SPAN = 4096;

async function isFewer(db: Db, rows: Sql, than: number): Promise<boolean> {
  const [{ count = 0 } = {}] = await db.query<{ count: number }>(
    sql`SELECT count(*) AS "count" FROM (SELECT 1 FROM ${rows} LIMIT ${than})`,
  );
  return count < than;
}

/** Starts from the matches. They come in the order of ids, so in that order it stops at the limit. */
function fromMatches(db: Db, match: string, finding: Finding): Promise<Position[]> {
  const { conditions, order, limit } = finding;
  return db.query(sql`SELECT i."id", i."date" FROM "ItemSearch" s CROSS JOIN "Item" i ON i."id" = s.rowid
    WHERE "ItemSearch" MATCH ${match} AND ${beyond(finding, sql`s.rowid`)} AND ${allToSql(conditions, db.dialect)}
    ORDER BY ${order === "id" ? sql`s.rowid DESC` : ORDERS.date} LIMIT ${limit}`);
}

/** Starts from the first items that meet `plain`, and reads the index only across their ids. Too few matches widen the window. */
async function fromItems(db: Db, plain: Sql, { conditions, order, limit }: Finding): Promise<Position[] | undefined> {
  const terms: Terms = {
    ...db.dialect,
    hasWords(condition): Sql | undefined {
      const match = toMatch(condition);
      if (!match) return undefined;
      return sql`w."id" IN (SELECT s.rowid FROM spans CROSS JOIN "ItemSearch" s
        WHERE "ItemSearch" MATCH ${match} AND s.rowid BETWEEN spans.low AND spans.high)`;
    },
  };
  for (let size = limit * 2; size < WIDEST_WINDOW; size *= 5) {
    const found = await db.query<Position>(sql`
      WITH w AS MATERIALIZED (SELECT i."id" FROM "Item" i WHERE ${plain} ORDER BY ${ORDERS[order]} LIMIT ${size}),
        spans AS MATERIALIZED (SELECT min("id") AS low, max("id") AS high FROM w GROUP BY "id" / ${SPAN})
      SELECT i."id", i."date" FROM w CROSS JOIN "Item" i ON i."id" = w."id"
      WHERE ${allToSql(conditions, terms)} ORDER BY ${ORDERS[order]} LIMIT ${limit}`);
    if (found.length === limit || (await isFewer(db, sql`"Item" i WHERE ${plain}`, size))) return found;
  }
  return undefined;
}

export async function find(db: Db, finding: Finding): Promise<Position[]> {
  const { conditions, order } = finding;
  const worded = conditions.filter((condition) => phrasesIn(condition).length);
  if (!worded.length) return db.query(findingSql(finding, db.dialect));

  const indexed = worded.filter((condition) => toMatch(condition.type === "not" ? condition.part : condition));
  const match = toMatch({ type: "and", parts: indexed });
  const except = (these: Condition[]): Condition[] => conditions.filter((condition) => !these.includes(condition));
  // Each opening of the index merges all words that have a prefix, so it is opened once.
  const hasPrefix = worded.flatMap(phrasesIn).some(({ prefix }) => prefix);

  async function matchesLead(match: string): Promise<boolean> {
    if (order === "date") return isFewer(db, sql`"ItemSearch" WHERE "ItemSearch" MATCH ${match}`, FEW);
    const narrowing = conditions.filter(({ type }) => ["among", "is", "after", "before"].includes(type));
    return !narrowing.length || !(await isFewer(db, sql`"Item" i WHERE ${allToSql(narrowing, db.dialect)}`, FEW));
  }

  if (!hasPrefix && !(match && (await matchesLead(match)))) {
    const plain = sql`${beyond(finding)} AND ${allToSql(except(worded), db.dialect)}`;
    const found = await fromItems(db, plain, { ...finding, conditions: worded });
    if (found) return found;
  }
  return match
    ? fromMatches(db, match, { ...finding, conditions: except(indexed) })
    : db.query(findingSql(finding, db.dialect));
}
