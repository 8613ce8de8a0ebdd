import { LIMITS } from "../../model/limits";
import { type Db, empty, join, raw, type Sql, sql } from "../db";

const sizeOf = (columns: string): Sql =>
  raw(
    columns
      .split(" ")
      .map((column) => `coalesce(octet_length("${column}"), 0)`)
      .join(" + "),
  );

const FIELDS = sizeOf("title summary url image author source originator tags attachments data");
const BODIES = sql`+ coalesce((SELECT ${sizeOf("text html")} FROM "ItemBody" WHERE "itemId" = "id"), 0)`;

/**
 * How many of these items, from the first, make one page: hundreds of the largest would not fit into memory. Both
 * databases know a value's size without reading it.
 */
export async function countFitting(db: Db, { ids, bodies }: { ids: number[]; bodies: boolean }): Promise<number> {
  if (ids.length < 2) return ids.length;
  const rows = await db.query<{ id: number; bytes: number }>(
    sql`SELECT "id", ${FIELDS} ${bodies ? BODIES : empty} AS "bytes" FROM "Item" WHERE "id" IN (${join(ids)})`,
  );
  const sizes = new Map(rows.map(({ id, bytes }) => [id, bytes]));
  return countWithinPage(ids.map((id) => sizes.get(id) ?? 0));
}

/** The same, for things whose sizes in bytes are known. */
export function countWithinPage(sizes: number[]): number {
  let total = 0;
  for (const [index, bytes] of sizes.entries()) {
    total += bytes;
    if (total >= LIMITS.pageBytes) return index + 1;
  }
  return sizes.length;
}
