import { withFormulaGuard } from "../../intake/export-format";

/** Text is always quoted: a spreadsheet set to another separator would otherwise find a new cell inside it. */
function csvCell(value: unknown): string {
  if (value == null) return "";
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return `"${withFormulaGuard(text).replaceAll('"', '""')}"`;
}

function csvLine(cells: unknown[]): string {
  return `${cells.map(csvCell).join(",")}\r\n`;
}

/** A query can give two columns one name, and an object cannot. */
function distinct(columns: string[]): string[] {
  const taken = new Set<string>();
  for (const column of columns) {
    let name = column;
    for (let number = 2; taken.has(name); number++) name = `${column}_${number}`;
    taken.add(name);
  }
  return [...taken];
}

export type Format = { type: string; writer(columns: string[]): { head: string; line(row: unknown[]): string } };

export const FORMATS = {
  csv: {
    type: "text/csv",
    // Without the byte-order mark, Excel reads UTF-8 as the system's code page.
    writer: (columns) => ({ head: `\ufeff${csvLine(columns)}`, line: csvLine }),
  },
  jsonl: {
    type: "application/x-ndjson",
    writer(columns): ReturnType<Format["writer"]> {
      const names = distinct(columns);
      return {
        head: "",
        line: (row) => `${JSON.stringify(Object.fromEntries(names.map((name, index) => [name, row[index]])))}\n`,
      };
    },
  },
} satisfies Record<string, Format>;
