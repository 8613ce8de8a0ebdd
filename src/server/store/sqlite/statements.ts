// Our own SQL goes straight to the connection that Prisma uses. Prisma would compile each statement anew, and copy
// its values through JSON on the way.
import type Database from "better-sqlite3";
import { columnsOf, type Sql, type Statements } from "../db";

const KEPT = 200;

type Prepared = {
  statement: Database.Statement<[unknown[]], unknown[]>;
  columns: { name: string; type: string | null }[];
};

/** As Prisma's adapter stores them. */
function stored(value: unknown): unknown {
  if (value instanceof Date) return `${value.toISOString().slice(0, -1)}+00:00`;
  // A number would be bound as a float, which the full-text index does not take for an id.
  return typeof value === "boolean" || Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

function read(value: unknown, type: string | null): unknown {
  if (value === null) return null;
  return type === "DATETIME" ? new Date(value as string) : type === "BOOLEAN" ? value === 1 : value;
}

export function statementsOn(database: Database.Database): Statements {
  const kept = new Map<string, Prepared>();

  function prepared(text: string): Prepared {
    const known = kept.get(text);
    if (known) return known;
    const statement = database.prepare<[unknown[]], unknown[]>(text).safeIntegers(false);
    const fresh = { statement, columns: statement.reader ? statement.raw().columns() : [] };
    if (kept.size === KEPT) kept.clear();
    kept.set(text, fresh);
    return fresh;
  }

  return {
    async query<Row>({ sql, values }: Sql): Promise<Row[]> {
      const { statement, columns } = prepared(sql);
      return statement.all(values.map(stored)).map((cells) => {
        const row: Record<string, unknown> = {};
        for (const [index, { name, type }] of columns.entries()) row[name] = read(cells[index], type);
        return row as Row;
      });
    },
    execute: async ({ sql, values }) => prepared(sql).statement.run(values.map(stored)).changes,
    // Row by row, since a statement of many rows keeps a journal of its own, to be able to fail as a whole.
    async insert(table, rows): Promise<number[]> {
      if (!rows[0]) return [];
      const places = Object.keys(rows[0]).fill("?").join(", ");
      const { statement } = prepared(`INSERT INTO "${table}" (${columnsOf(rows[0])}) VALUES (${places})`);
      return rows.map((row) => Number(statement.run(Object.values(row).map(stored)).lastInsertRowid));
    },
  };
}
