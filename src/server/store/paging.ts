// Cursor-based paging. A cursor is the sort key of the last row of a page: whole numbers joined by underscores.
import { invalid } from "../model/errors";
import type { Page } from "../model/views";

export type PageRequest = { limit: number; cursor?: string | null };

/** The arguments of a Prisma `findMany` that fetches one page in the order of ids. */
type PageQuery = { where: { id?: { gt?: number; lt?: number } }; orderBy: { id: "asc" | "desc" }; take: number };

/** Returns the numbers in a cursor, or undefined for the first page. Throws unless there are `length` of them. */
export function readCursor(cursor: string | null | undefined, length: number): number[] | undefined {
  if (!cursor) return undefined;
  const parts = cursor.split("_");
  if (parts.length === length && parts.every((part) => /^-?\d{1,15}$/.test(part))) return parts.map(Number);
  throw invalid({ cursor: "is not one that this list gave" });
}

/** Makes a page of up to `limit` rows. The caller fetches one extra row, which shows whether there is a next page. */
export function pageOf<Row>(rows: Row[], limit: number, sortKey: (row: Row) => number[]): Page<Row> {
  const results = rows.slice(0, limit);
  const last = results.at(-1);
  return { results, next: last && rows.length > limit ? sortKey(last).join("_") : null };
}

/** Fetches one page of a table in the order of its ids. */
export async function pageById<Row extends { id: number }>(
  { limit, cursor, order = "asc" }: PageRequest & { order?: "asc" | "desc" },
  findMany: (query: PageQuery) => Promise<Row[]>,
): Promise<Page<Row>> {
  const [lastId] = readCursor(cursor, 1) ?? [];
  const where: PageQuery["where"] = {};
  if (lastId !== undefined) where.id = order === "asc" ? { gt: lastId } : { lt: lastId };
  const rows = await findMany({ where, orderBy: { id: order }, take: limit + 1 });
  return pageOf(rows, limit, (row) => [row.id]);
}

export function mapPage<From, To>({ results, next }: Page<From>, convert: (result: From) => To): Page<To> {
  return { results: results.map(convert), next };
}

/** Reads every page of a list, and returns all the rows. */
export async function readAll<Row>(read: (page: PageRequest) => Promise<Page<Row>>): Promise<Row[]> {
  const rows: Row[] = [];
  let cursor: string | null = "";
  while (cursor !== null) {
    const page = await read({ limit: 500, cursor });
    rows.push(...page.results);
    cursor = page.next;
  }
  return rows;
}
