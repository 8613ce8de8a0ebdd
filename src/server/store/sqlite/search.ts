// The parts of indexing and querying that are particular to SQLite.
import type { Query } from "../../query/syntax";
import type { ItemWords } from "../../query/words";
import { chunks, type Db, join, raw, type Sql, sql, values } from "../db";

export async function updateIndex(db: Db, removed: number[], added: [number, ItemWords][]): Promise<void> {
  for (const ids of chunks(removed, 5000)) {
    await db.$executeRaw(sql`DELETE FROM "ItemSearch" WHERE rowid IN (${join(ids)})`);
  }
  // FTS5 writes a new segment whenever a rowid is lower than the one before.
  for (const entries of chunks(
    added.toSorted(([a], [b]) => a - b),
    5000,
  )) {
    const rows = entries.map(([id, { title, author, body, tags }]) => [id, title, author, body, tags]);
    await db.$executeRaw(sql`INSERT INTO "ItemSearch" (rowid, title, author, body, tags) VALUES ${values(rows)}`);
  }
}

/** The query in FTS5's language, if it is about words alone and needs at least one to be there. */
export function toMatch(query: Query): string | undefined {
  if (query.type === "phrase") {
    return `{${query.field === "any" ? "title author body" : query.field}}: "${query.words}"${query.prefix ? " *" : ""}`;
  }
  if (query.type !== "and" && query.type !== "or") return undefined;
  const isExcluded = (part: Query): boolean => query.type === "and" && part.type === "not";
  const wanted = query.parts.filter((part) => !isExcluded(part)).map(toMatch);
  const unwanted = query.parts.filter(isExcluded).map((part) => part.type === "not" && toMatch(part.part));
  if (!wanted.length || ![...wanted, ...unwanted].every(Boolean)) return undefined;
  const all = `(${wanted.join(query.type === "and" ? " AND " : " OR ")})`;
  return unwanted.length ? `(${all} NOT (${unwanted.join(" OR ")}))` : all;
}

export function hasWords(match: string): Sql {
  return sql`i."id" IN (SELECT rowid FROM "ItemSearch" WHERE "ItemSearch" MATCH ${match})`;
}

/** Ids of matching items, last received first. The index gives them in that order, so it stops at the limit. */
export function searchIds({
  match,
  where,
  before,
  limit,
}: {
  match: string;
  where: Sql;
  before: number;
  limit: number;
}): Sql {
  return sql`SELECT i."id", i."date" FROM "ItemSearch" s CROSS JOIN "Item" i ON i."id" = s.rowid
    WHERE "ItemSearch" MATCH ${match} AND s.rowid < CAST(${before} AS INTEGER) AND ${where} ORDER BY s.rowid DESC LIMIT ${limit}`;
}

export function comparesData({ path, comparison, value }: Extract<Query, { type: "data" }>): Sql {
  const place = `$${path.map((key) => `."${key}"`).join("")}`;
  const type = sql`json_type(i."data", ${place})`;
  if (typeof value === "boolean") return sql`${type} IS ${String(value === (comparison === "="))}`;
  const types = raw(typeof value === "number" ? "'integer', 'real'" : "'text'");
  return sql`(coalesce(${type}, '') IN (${types}) AND json_extract(i."data", ${place}) ${raw(comparison)} ${value})`;
}
