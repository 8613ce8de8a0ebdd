// The full-text index and JSON, in SQLite's words.
import type { ItemWords } from "@/common/words";
import type { Condition, DataTerm } from "../condition";
import { type Db, raw, type Sql, sql } from "../db";

export async function updateIndex(db: Db, removed: number[], added: [number, ItemWords][]): Promise<void> {
  // FTS5 writes a new segment whenever a rowid is lower than the one before.
  for (const id of removed.toSorted((a, b) => a - b))
    await db.execute(sql`DELETE FROM "ItemSearch" WHERE rowid = ${id}`);
  const rows = added.toSorted(([a], [b]) => a - b).map(([rowid, words]) => ({ rowid, ...words }));
  await db.insert("ItemSearch", rows, "rowid");
}

/** The condition in FTS5's language, if it is about words alone and needs at least one to be there. */
export function toMatch(condition: Condition): string | undefined {
  if (condition.type === "phrase") {
    const { field, words, prefix } = condition;
    return `{${field === "any" ? "title author body" : field}}: "${words}"${prefix ? " *" : ""}`;
  }
  if (condition.type !== "and" && condition.type !== "or") return undefined;
  const isExcluded = (part: Condition): boolean => condition.type === "and" && part.type === "not";
  const wanted = condition.parts.filter((part) => !isExcluded(part)).map(toMatch);
  const unwanted = condition.parts.filter(isExcluded).map((part) => part.type === "not" && toMatch(part.part));
  if (!wanted.length || ![...wanted, ...unwanted].every(Boolean)) return undefined;
  const all = `(${wanted.join(condition.type === "and" ? " AND " : " OR ")})`;
  return unwanted.length ? `(${all} NOT (${unwanted.join(" OR ")}))` : all;
}

export function hasWords(condition: Condition): Sql | undefined {
  const match = toMatch(condition);
  return match ? sql`i."id" IN (SELECT rowid FROM "ItemSearch" WHERE "ItemSearch" MATCH ${match})` : undefined;
}

export function comparesData({ path, comparison, value }: DataTerm): Sql {
  const place = `$${path.map((key) => `."${key}"`).join("")}`;
  const type = sql`json_type(i."data", ${place})`;
  if (typeof value === "boolean") return sql`${type} IS ${String(value === (comparison === "="))}`;
  const types = raw(typeof value === "number" ? "'integer', 'real'" : "'text'");
  return sql`(coalesce(${type}, '') IN (${types}) AND json_extract(i."data", ${place}) ${raw(comparison)} ${value})`;
}
