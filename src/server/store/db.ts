import { join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
import type { Dialect } from "./dialect";
import type * as Rows from "./generated/sqlite/client";

export { empty, join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
export type { Rows };

/** SQL of our own, for what Prisma cannot say or says too slowly. Whole numbers come back as numbers. */
export type Statements = {
  query<Row>(statement: Sql): Promise<Row[]>;
  /** Gives how many rows it changed. */
  execute(statement: Sql): Promise<number>;
  /** Gives each row's `key`, its integer primary key. All rows have the same columns. */
  insert(table: string, rows: object[], key: string): Promise<number[]>;
};

/** The database, inside a transaction or on a connection that only reads. */
export type Db = Omit<Rows.Prisma.TransactionClient, `$${string}`> & Statements & { dialect: Dialect };

export function extendClient(client: object, statements: Statements, dialect: Dialect): Db {
  return Object.create(client, Object.getOwnPropertyDescriptors({ ...statements, dialect }));
}

export function columnsOf(row: object): string {
  return Object.keys(row)
    .map((column) => `"${column}"`)
    .join(", ");
}

type Row = { Run: Rows.Run; Provider: Rows.Provider };

/** Several times as fast as Prisma's own, for what each run writes. What is undefined stays as it is. */
export function updateRows<Table extends keyof Row>(
  db: Db,
  [table, ...ids]: [Table, ...number[]],
  changes: Partial<Row[Table]>,
): Promise<number> {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const settings = given.map(([column, value]) => sql`${raw(`"${column}"`)} = ${value}`);
  return db.execute(sql`UPDATE ${raw(`"${table}"`)} SET ${join(settings)} WHERE "id" IN (${join(ids)})`);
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
