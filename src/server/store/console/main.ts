// The entry point of the SQL console's process. SQLite cannot be interrupted from JavaScript, but a process can be killed.
import { once } from "node:events";
import { json } from "node:stream/consumers";
import { type Cell, type ConsoleLine, type ConsoleRequest, ONLY_READS, type Result } from "./protocol";

const LINE_SIZE = 64 * 1024;
const MAX_CELL_SIZE = 8 * 1024 * 1024;

async function print(line: ConsoleLine): Promise<void> {
  if (!process.stdout.write(`${JSON.stringify(line)}\n`)) await once(process.stdout, "drain");
}

function cellOf(value: unknown): Cell {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number" || value === null) return value;
  if ((value as string | Buffer).length > MAX_CELL_SIZE) throw new Error("A value in the result is larger than 8 MB.");
  return typeof value === "string" ? value : (value as Buffer).toString("hex");
}

async function begin({ target, query, seconds }: ConsoleRequest): Promise<Result> {
  // Before the database sees it: some of SQLite's pragmas take effect as soon as they are prepared.
  if (!/^(?:[\s(]|--[^\n]*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*(select|with|values)\b/i.test(query))
    throw new Error(ONLY_READS);
  const { runQuery } = await ("url" in target ? import("../postgres/console") : import("../sqlite/console"));
  await print({ begun: true });
  return runQuery("url" in target ? target.url : target.file, query, seconds);
}

async function answer(request: ConsoleRequest): Promise<void> {
  const { maxRows } = request;
  const result = await begin(request);
  await print({ columns: result.columns });
  let [rows, size, count]: [Cell[][], number, number] = [[], 0, 0];
  for await (const row of result.rows) {
    if (++count > maxRows) break;
    const cells = row.map(cellOf);
    rows.push(cells);
    size += cells.reduce<number>((sum, cell) => sum + (typeof cell === "string" ? cell.length : 0) + 8, 0);
    if (size < LINE_SIZE) continue;
    await print({ rows });
    [rows, size] = [[], 0];
  }
  await print({ rows });
  await print({ truncated: count > maxRows });
}

await answer((await json(process.stdin)) as ConsoleRequest).catch((error) => print({ error: error.message }));
