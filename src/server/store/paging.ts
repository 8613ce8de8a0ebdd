import { invalid } from "../model/errors";
import type { Page } from "../model/views";

export type PageRequest = { limit: number; cursor?: string | null };

/** A cursor is the sort key of the last row given: `length` whole numbers. */
export function readCursor(cursor: string | null | undefined, length: number): number[] | undefined {
  if (!cursor) return undefined;
  const parts = cursor.split("_");
  if (parts.length === length && parts.every((part) => /^-?\d{1,15}$/.test(part))) return parts.map(Number);
  throw invalid({ cursor: "is not one that this list gave" });
}

/** `rows` were fetched with one more than the limit, which tells whether there is a next page. */
export function pageOf<Row>(rows: Row[], limit: number, sortKey: (row: Row) => number[]): Page<Row> {
  const results = rows.slice(0, limit);
  const last = results.at(-1);
  return { results, next: last && rows.length > limit ? sortKey(last).join("_") : null };
}

type ById = { where: { id?: { gt?: number; lt?: number } }; orderBy: { id: "asc" | "desc" }; take: number };

export async function pageById<Row extends { id: number }>(
  { limit, cursor, order = "asc" }: PageRequest & { order?: "asc" | "desc" },
  find: (query: ById) => Promise<Row[]>,
): Promise<Page<Row>> {
  const [last] = readCursor(cursor, 1) ?? [];
  const where = last === undefined ? {} : { id: order === "asc" ? { gt: last } : { lt: last } };
  return pageOf(await find({ where, orderBy: { id: order }, take: limit + 1 }), limit, (row) => [row.id]);
}

export function mapPage<From, To>({ results, next }: Page<From>, convert: (result: From) => To): Page<To> {
  return { results: results.map(convert), next };
}

export async function readAll<Row>(read: (page: PageRequest) => Promise<Page<Row>>): Promise<Row[]> {
  const rows: Row[] = [];
  for (let cursor: string | null = ""; cursor !== null; ) {
    const page = await read({ limit: 500, cursor });
    rows.push(...page.results);
    cursor = page.next;
  }
  return rows;
}
