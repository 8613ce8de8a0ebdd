import { join, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
import type { Prisma } from "./generated/sqlite/client";

export { empty, join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
export type * as Rows from "./generated/sqlite/client";

/** Prisma, inside a transaction or on a connection that only reads. */
export type Db = Prisma.TransactionClient;

export function chunks<Element>(all: Element[], size: number): Element[][] {
  return Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
    all.slice(index * size, (index + 1) * size),
  );
}

/** The rows of a multi-row `INSERT`. */
export function values(rows: unknown[][]): Sql {
  return join(rows.map((row) => sql`(${join(row)})`));
}

export function toJson(value: unknown): string | null {
  return value == null ? null : JSON.stringify(value);
}

export function fromJson<Value>(json: string | null): Value | undefined {
  return json === null ? undefined : JSON.parse(json);
}
