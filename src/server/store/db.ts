// The interfaces that hide which database is in use, and helpers for writing SQL. The reads and writes are written
// once against these interfaces, which sqlite/open.ts and postgres/open.ts implement.
import { join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
import type { ItemWords } from "@/common/words";
import type { BusEvent } from "../model/bus-event";
import type { FindRequest, Position, TermCompiler } from "./condition";
import type * as Rows from "./generated/sqlite/client";

export { empty, join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";
export type { Rows };

/** Options for Prisma's `$transaction` that turn its timeouts off. */
export const NO_TIME_LIMIT = { maxWait: 2 ** 30, timeout: 2 ** 30 };

/** Runs raw SQL, for queries that Prisma cannot express or runs too slowly. */
export type Statements = {
  /** Integers are returned as numbers, never as bigints. */
  query<Row>(statement: Sql): Promise<Row[]>;
  /** Returns how many rows the statement changed. */
  execute(statement: Sql): Promise<number>;
  /** Inserts rows that all have the same columns. Returns each row's integer primary key, whose column is `key`. */
  insert(table: string, rows: object[], key: string): Promise<number[]>;
};

/** The highest id that a table has ever assigned. */
export type LastId = { table: string; id: number };

/** The queries that SQLite and PostgreSQL need different SQL for. */
export type Dialect = TermCompiler & {
  findItems(db: Db, request: FindRequest): Promise<Position[]>;
  /** Removes items from the full-text index, and then adds items to it. */
  updateIndex(db: Db, removed: number[], added: [itemId: number, ItemWords][]): Promise<void>;
  /** Returns the ids of the nodes that have a session. On SQLite, which has no other nodes, the list is empty. */
  liveNodes(db: Db): Promise<number[]>;
  lastIds(db: Db): Promise<LastId[]>;
  setLastId(db: Db, last: LastId): Promise<unknown>;
};

/** What operations query: Prisma's models, raw SQL and the dialect, within a transaction or a read-only snapshot. */
export type Db = Omit<Rows.Prisma.TransactionClient, `$${string}`> & Statements & { dialect: Dialect };

/** A store thread's connection to the database. */
export type Connection = {
  db: Db;
  /**
   * Runs `work` in a write transaction. Only one runs at a time, across all nodes. `work` returns the bus events that
   * it caused, and `transaction` returns those that the caller must still publish: all of them on SQLite, and none on
   * PostgreSQL, where the transaction sends them with NOTIFY.
   */
  transaction(work: (db: Db) => Promise<BusEvent[]>): Promise<BusEvent[]>;
  /** Runs `work` on a snapshot of the database, so that its queries do not see anything that commits meanwhile. */
  snapshot<Result>(work: (db: Db) => Promise<Result>): Promise<Result>;
  /** Returns some of the database's free space to the file system. The result is true if there is more to return. */
  reclaimSpace(): boolean | Promise<boolean>;
  /** Turns an error that the owner can fix, such as a full disk, into an `AppError`. Returns others unchanged. */
  translateError(error: unknown): unknown;
  close(): Promise<void>;
};

/** Returns a `Db` that inherits the models of a Prisma client. */
export function extendClient(client: object, statements: Statements, dialect: Dialect): Db {
  return Object.create(client, Object.getOwnPropertyDescriptors({ ...statements, dialect }));
}

/** Returns the row's keys as the quoted column list of an `INSERT`. */
export function columnList(row: object): string {
  return Object.keys(row)
    .map((column) => `"${column}"`)
    .join(", ");
}

/** Returns what follows `VALUES` in an `INSERT` of several rows. */
export function valueList(rows: unknown[][]): Sql {
  return join(rows.map((row) => sql`(${join(row)})`));
}

type UpdatableRows = { Run: Rows.Run; Provider: Rows.Provider };

/**
 * Updates rows by id. A column whose new value is undefined stays as it is. This is several times as fast as Prisma's
 * `updateMany`, which matters for the updates that every run makes.
 */
export function updateRows<Table extends keyof UpdatableRows>(
  db: Db,
  [table, ...ids]: [Table, ...number[]],
  changes: Partial<UpdatableRows[Table]>,
): Promise<number> {
  const assignments = Object.entries(changes)
    .filter(([, value]) => value !== undefined)
    .map(([column, value]) => sql`${raw(`"${column}"`)} = ${value}`);
  return db.execute(sql`UPDATE ${raw(`"${table}"`)} SET ${join(assignments)} WHERE "id" IN (${join(ids)})`);
}

/** Encodes a value for a JSON column that may be NULL. */
export function toJson(value: unknown): string | null {
  return value == null ? null : JSON.stringify(value);
}

export function fromJson<Value>(json: string | null): Value | undefined {
  return json === null ? undefined : JSON.parse(json);
}
