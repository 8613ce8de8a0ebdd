import Database from "better-sqlite3";
import { ONLY_READS, OUT_OF_REACH, type Result } from "../console/protocol";

/** The tables behind the views, and those of their columns that the views do not show. */
const READABLE: Record<string, string[]> = {
  Item: [],
  ItemBody: [],
  Run: ["log"],
  Folder: [],
  Tally: [],
  Provider: ["config", "state", "receiveKey", "iconUrl"],
};

type Step = { opcode: string; p1: number; p2: number; p3: number; p4: string | null };

function stepsOf(database: Database.Database, query: string): Step[] {
  return database.prepare<[], Step>(`EXPLAIN ${query}`).all();
}

/** For each table or index that may be opened, by its first page: the positions of the columns that may not be read. */
function readableTrees(database: Database.Database): Map<number, number[]> {
  const trees = new Map<number, number[]>();
  const schema = database.prepare<[], { type: string; name: string; tbl_name: string; rootpage: number }>(
    "SELECT * FROM sqlite_schema WHERE rootpage > 0",
  );
  for (const { type, name, tbl_name, rootpage } of schema.all()) {
    const hidden = Object.hasOwn(READABLE, tbl_name) ? READABLE[tbl_name] : undefined;
    if (!hidden) continue;
    const columns = database.pragma(`${type}_info("${name}")`) as { name: string }[];
    const positions = columns.flatMap((column, position) => (hidden.includes(column.name) ? position : []));
    // An index can give a value away by a mere seek, so one that holds a hidden column is closed altogether.
    if (type === "table" || !positions.length) trees.set(rootpage, positions);
  }
  return trees;
}

/**
 * Prepares a query, if it only reads what the views show. It is judged by the program that SQLite compiles it to, so
 * no spelling, alias or subquery gets past: whatever a query reads, that program must open.
 */
function prepareGuarded(database: Database.Database, query: string): Database.Statement<[], unknown[]> {
  const statement = database.prepare<[], unknown[]>(query);
  if (!statement.readonly) throw new Error(ONLY_READS);

  const trees = readableTrees(database);
  const jsonTables = stepsOf(database, "SELECT * FROM json_each('1'), json_tree('1')").flatMap(({ opcode, p4 }) =>
    opcode === "VOpen" ? p4 : [],
  );
  const steps = stepsOf(database, query);
  for (const { opcode, p1: cursor, p2: page, p3: schema, p4 } of steps) {
    if (opcode === "VOpen" && !jsonTables.includes(p4 ?? "")) throw new Error(OUT_OF_REACH);
    if (opcode !== "OpenRead" && opcode !== "ReopenIdx") continue;
    const hidden = schema === 0 ? trees.get(page) : undefined;
    if (!hidden || steps.some((step) => step.opcode === "Column" && step.p1 === cursor && hidden.includes(step.p2)))
      throw new Error(OUT_OF_REACH);
  }
  return statement;
}

export function runQuery(file: string, query: string): Result {
  const statement = prepareGuarded(new Database(file, { readonly: true, fileMustExist: true }), query)
    .raw()
    .safeIntegers();
  return { columns: statement.columns().map(({ name }) => name), rows: statement.iterate() };
}
