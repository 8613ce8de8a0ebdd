// The full-text index and JSON, in PostgreSQL's words.
//
// A tsvector keeps only 256 places of a word, and none past the 16,383rd, so it cannot answer for phrases. Here it holds
// the bare words and narrows the search; the texts beside it decide, just as query/match.ts does.

import type { ItemWords } from "@/common/words";
import { chunks } from "../../model/chunks";
import type { Phrase } from "../../query/syntax";
import { anyOf, type Condition, type DataTerm } from "../condition";
import { type Db, join, raw, type Sql, sql } from "../db";

export async function updateIndex(db: Db, removed: number[], added: [number, ItemWords][]): Promise<void> {
  for (const ids of chunks(removed, 5000))
    await db.execute(sql`DELETE FROM "ItemSearch" WHERE "itemId" IN (${join(ids)})`);
  const rows = added.map(([itemId, words]) => ({ itemId, ...words }));
  await db.insert("ItemSearch", rows, "itemId");
}

/** Words hold no quotation mark or backslash. "¦¦" marks an item with too many of them for a tsvector. */
function toTsquery({ words, prefix }: Phrase): string {
  const lexemes = words.split(" ").map((word) => `'${word}'`);
  return `${lexemes.join(" & ")}${prefix ? ":*" : ""} | '¦¦'`;
}

export function hasWords(condition: Condition): Sql | undefined {
  if (condition.type !== "phrase") return undefined;
  const { field, words, prefix } = condition;
  const inFields = (field === "any" ? ["title", "author", "body"] : [field]).map(
    (name) => sql`strpos(' ' || s.${raw(`"${name}"`)} || ' ', ${prefix ? ` ${words}` : ` ${words} `}) > 0`,
  );
  return sql`EXISTS (SELECT FROM "ItemSearch" s
    WHERE s."itemId" = i."id" AND s."words" @@ ${toTsquery(condition)}::tsquery AND ${anyOf(inFields)})`;
}

export function comparesData({ path, comparison, value }: DataTerm): Sql {
  const found = sql`(i."data"::jsonb ${join(
    path.map((key) => sql`-> ${key}::text`),
    " ",
  )})`;
  return sql`coalesce(jsonb_typeof(${found}) = ${typeof value} AND ${found} ${raw(comparison)} ${JSON.stringify(value)}::text::jsonb, false)`;
}
