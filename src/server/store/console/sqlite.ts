// Runs a console query on SQLite, if it reads only what the views items, providers and runs show. The check examines
// the bytecode that SQLite compiles the query to. That bytecode must open every table that the query reads, so no
// spelling, alias or subquery can get past it.
import Database from "better-sqlite3";
import { type OpenQuery, READ_ONLY_MESSAGE, VIEWS_ONLY_MESSAGE } from "./protocol";

/** The tables behind the views, each with the columns that the views do not show. No other table may be read. */
const HIDDEN_COLUMNS_BY_TABLE: Record<string, string[]> = {
  Item: [],
  ItemBody: [],
  Run: ["log"],
  Folder: [],
  Tally: [],
  Provider: ["config", "state", "receiveKey", "iconUrl"],
};

/** One instruction of SQLite's bytecode. The meaning of its operands depends on the opcode. */
type Instruction = { opcode: string; p1: number; p2: number; p3: number; p4: string | null };

function compile(database: Database.Database, query: string): Instruction[] {
  return database.prepare<[], Instruction>(`EXPLAIN ${query}`).all();
}

/**
 * Returns the tables and indexes that a query may open, keyed by their root page, which is how bytecode refers to them.
 * Each value lists the positions of the columns that may not be read.
 */
function hiddenColumnsByRootPage(database: Database.Database): Map<number, number[]> {
  const byRootPage = new Map<number, number[]>();
  const schema = database.prepare<[], { type: string; name: string; tbl_name: string; rootpage: number }>(
    "SELECT * FROM sqlite_schema WHERE rootpage > 0",
  );
  for (const { type, name, tbl_name: table, rootpage } of schema.all()) {
    const hidden = Object.hasOwn(HIDDEN_COLUMNS_BY_TABLE, table) ? HIDDEN_COLUMNS_BY_TABLE[table] : undefined;
    if (!hidden) continue;
    const columns = database.pragma(`${type}_info("${name}")`) as { name: string }[];
    const positions = columns.flatMap((column, position) => (hidden.includes(column.name) ? position : []));
    // A lookup in an index can reveal a value without reading its column, so an index on a hidden column is forbidden.
    if (type === "table" || !positions.length) byRootPage.set(rootpage, positions);
  }
  return byRootPage;
}

/** Returns the names by which bytecode refers to `json_each` and `json_tree`, the only virtual tables allowed. */
function jsonTableNames(database: Database.Database): (string | null)[] {
  const instructions = compile(database, "SELECT * FROM json_each('1'), json_tree('1')");
  return instructions.filter(({ opcode }) => opcode === "VOpen").map(({ p4 }) => p4);
}

/** Throws if a query opens a table or index that is not allowed, or reads a hidden column. */
function assertReadsOnlyViews(database: Database.Database, query: string): void {
  const hiddenByRootPage = hiddenColumnsByRootPage(database);
  const jsonTables = jsonTableNames(database);
  const instructions = compile(database, query);
  for (const { opcode, p1: cursor, p2: rootPage, p3: schema, p4: virtualTable } of instructions) {
    if (opcode === "VOpen" && !jsonTables.includes(virtualTable ?? "")) throw new Error(VIEWS_ONLY_MESSAGE);
    if (opcode !== "OpenRead" && opcode !== "ReopenIdx") continue;
    // Schema 0 is the main database, as opposed to a temporary or an attached one.
    const hidden = schema === 0 ? hiddenByRootPage.get(rootPage) : undefined;
    if (!hidden) throw new Error(VIEWS_ONLY_MESSAGE);
    const readsHiddenColumn = instructions.some(
      (other) => other.opcode === "Column" && other.p1 === cursor && hidden.includes(other.p2),
    );
    if (readsHiddenColumn) throw new Error(VIEWS_ONLY_MESSAGE);
  }
}

export function runQuery(file: string, query: string): OpenQuery {
  const database = new Database(file, { readonly: true, fileMustExist: true });
  const statement = database.prepare<[], unknown[]>(query);
  if (!statement.readonly) throw new Error(READ_ONLY_MESSAGE);
  assertReadsOnlyViews(database, query);
  statement.raw().safeIntegers();
  return { columns: statement.columns().map(({ name }) => name), rows: statement.iterate() };
}
