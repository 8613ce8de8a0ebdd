// Full-text search, and comparisons of values in an item's `data`, on PostgreSQL.
//
// A tsvector cannot match phrases reliably, because it keeps only 256 positions for each word, and none beyond 16,383.
// So the tsvector here holds words without positions, and only narrows the search down. A substring test on the text
// columns beside it then decides, in the same way as query/match.ts does.
import type { ItemWords } from "@/common/words";
import { chunks } from "../../model/chunks";
import type { Phrase } from "../../query/syntax";
import { anyOf, type Condition, type DataTerm } from "../condition";
import { type Db, join, raw, type Sql, sql } from "../db";

export async function updateIndex(db: Db, removed: number[], added: [number, ItemWords][]): Promise<void> {
  for (const ids of chunks(removed, 5000)) {
    await db.execute(sql`DELETE FROM "ItemSearch" WHERE "itemId" IN (${join(ids)})`);
  }
  const rows = added.map(([itemId, words]) => ({ itemId, ...words }));
  await db.insert("ItemSearch", rows, "itemId");
}

/**
 * Returns a tsquery for the items that contain all of a phrase's words. It also matches the marker "¦¦", which stands
 * in for the words of an item that has too many for a tsvector.
 */
function toTsquery({ words, prefix }: Phrase): string {
  // A word needs no escaping, since the tokeniser leaves no quotation marks or backslashes in it.
  const lexemes = words.split(" ").map((word) => `'${word}'`);
  return `${lexemes.join(" & ")}${prefix ? ":*" : ""} | '¦¦'`;
}

export function fullTextSql(condition: Condition): Sql | undefined {
  if (condition.type !== "phrase") return undefined;
  const { field, words, prefix } = condition;
  const columns = field === "any" ? ["title", "author", "body"] : [field];
  const substring = prefix ? ` ${words}` : ` ${words} `;
  const tests = columns.map((column) => sql`strpos(' ' || s.${raw(`"${column}"`)} || ' ', ${substring}) > 0`);
  return sql`EXISTS (SELECT FROM "ItemSearch" s
    WHERE s."itemId" = i."id" AND s."words" @@ ${toTsquery(condition)}::tsquery AND ${anyOf(tests)})`;
}

/** A value that is missing, or that has another type, matches no comparison. */
export function dataTermSql({ path, comparison, value }: DataTerm): Sql {
  const steps = path.map((key) => sql`-> ${key}::text`);
  const found = sql`(i."data"::jsonb ${join(steps, " ")})`;
  const expected = sql`${JSON.stringify(value)}::text::jsonb`;
  return sql`coalesce(jsonb_typeof(${found}) = ${typeof value} AND ${found} ${raw(comparison)} ${expected}, false)`;
}
