// Runs raw SQL directly on the SQLite connection that Prisma uses. Prisma's own raw queries are slower, because they
// compile a statement each time it runs, and copy its values through JSON.
import type Database from "better-sqlite3";
import { columnList, type Sql, type Statements } from "../db";

/** The cache of prepared statements is emptied when it reaches this size. */
const MAX_CACHED_STATEMENTS = 200;

type PreparedStatement = {
  statement: Database.Statement<[unknown[]], unknown[]>;
  columns: { name: string; type: string | null }[];
};

/** Converts a parameter to the form in which Prisma's adapter stores it. */
function toSqliteValue(value: unknown): unknown {
  if (value instanceof Date) return `${value.toISOString().slice(0, -1)}+00:00`;
  // Booleans and whole numbers are bound as bigints. A JavaScript number would be bound as a float, which the full-text
  // index does not accept as a rowid.
  return typeof value === "boolean" || Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

/** Converts a value in a result according to its column's declared type. */
function fromSqliteValue(value: unknown, type: string | null): unknown {
  if (value === null) return null;
  if (type === "DATETIME") return new Date(value as string);
  if (type === "BOOLEAN") return value === 1;
  return value;
}

export function statementsOn(database: Database.Database): Statements {
  const cache = new Map<string, PreparedStatement>();

  function prepare(text: string): PreparedStatement {
    const cached = cache.get(text);
    if (cached) return cached;
    const statement = database.prepare<[unknown[]], unknown[]>(text).safeIntegers(false);
    const prepared = { statement, columns: statement.reader ? statement.raw().columns() : [] };
    if (cache.size === MAX_CACHED_STATEMENTS) cache.clear();
    cache.set(text, prepared);
    return prepared;
  }

  return {
    async query<Row>({ sql, values }: Sql): Promise<Row[]> {
      const { statement, columns } = prepare(sql);
      return statement.all(values.map(toSqliteValue)).map((cells) => {
        const row: Record<string, unknown> = {};
        for (const [index, { name, type }] of columns.entries()) row[name] = fromSqliteValue(cells[index], type);
        return row as Row;
      });
    },

    async execute({ sql, values }): Promise<number> {
      const { statement } = prepare(sql);
      return statement.run(values.map(toSqliteValue)).changes;
    },

    // Inserting one row at a time is faster. For a statement with many rows, SQLite keeps an extra journal, so that it
    // can undo the statement as a whole.
    async insert(table, rows): Promise<number[]> {
      if (!rows[0]) return [];
      const placeholders = Object.keys(rows[0]).fill("?").join(", ");
      const { statement } = prepare(`INSERT INTO "${table}" (${columnList(rows[0])}) VALUES (${placeholders})`);
      return rows.map((row) => {
        const { lastInsertRowid } = statement.run(Object.values(row).map(toSqliteValue));
        return Number(lastInsertRowid);
      });
    },
  };
}
