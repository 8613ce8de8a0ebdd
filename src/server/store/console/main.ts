// The entry point of the process that runs one query of the SQL console. A query needs its own process because SQLite
// cannot be interrupted from JavaScript, whereas a process can be killed.
import { once } from "node:events";
import { json } from "node:stream/consumers";
import { type Cell, type ConsoleLine, type ConsoleRequest, type OpenQuery, READ_ONLY_MESSAGE } from "./protocol";

/** Rows are collected into one line of output until the line has about this many characters. */
const LINE_SIZE = 64 * 1024;
const MAX_CELL_SIZE = 8 * 1024 * 1024;

/** Matches a query that starts with SELECT, WITH or VALUES, after any white space, brackets and comments. */
const STARTS_AS_READ = /^(?:[\s(]|--[^\n]*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*(select|with|values)\b/i;

async function print(line: ConsoleLine): Promise<void> {
  const hasRoom = process.stdout.write(`${JSON.stringify(line)}\n`);
  if (!hasRoom) await once(process.stdout, "drain");
}

/** Converts a value to one that JSON can hold. A very large integer becomes text, and binary data becomes hex. */
function toCell(value: unknown): Cell {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number" || value === null) return value;
  if ((value as string | Buffer).length > MAX_CELL_SIZE) throw new Error("A value in the result is larger than 8 MB.");
  return typeof value === "string" ? value : (value as Buffer).toString("hex");
}

function estimateSize(cells: Cell[]): number {
  return cells.reduce<number>((sum, cell) => sum + (typeof cell === "string" ? cell.length : 0) + 8, 0);
}

async function startQuery({ target, query, seconds }: ConsoleRequest): Promise<OpenQuery> {
  // This is checked before the database sees the query, since some SQLite pragmas take effect when they are prepared.
  if (!STARTS_AS_READ.test(query)) throw new Error(READ_ONLY_MESSAGE);
  const { runQuery } = await ("url" in target ? import("./postgres") : import("./sqlite"));
  await print({ begun: true });
  return runQuery("url" in target ? target.url : target.file, query, seconds);
}

async function printResult(request: ConsoleRequest): Promise<void> {
  const result = await startQuery(request);
  await print({ columns: result.columns });
  let rows: Cell[][] = [];
  let size = 0;
  let rowCount = 0;
  for await (const row of result.rows) {
    rowCount++;
    if (rowCount > request.maxRows) break;
    const cells = row.map(toCell);
    rows.push(cells);
    size += estimateSize(cells);
    if (size < LINE_SIZE) continue;
    await print({ rows });
    rows = [];
    size = 0;
  }
  await print({ rows });
  await print({ truncated: rowCount > request.maxRows });
}

const request = (await json(process.stdin)) as ConsoleRequest;
await printResult(request).catch((error) => print({ error: error.message }));
