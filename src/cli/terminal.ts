import { inertJson } from "@/server/content/escape";
import { isObject } from "@/server/model/json";
import { withWarnings } from "@/server/model/warnings";

/** A longer cell pushes the rest of its own line along, and not every line. */
const WIDEST_COLUMN = 48;

const warningsShown = new Set<string>();
const warningsForJson: string[] = [];

/** Collected text as one line that cannot steer a terminal. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ");
}

export function print(line: string): void {
  console.log(plain(line));
}

/** The object also gets the warnings that have come since the last one. A line of their own would break scripts. */
export function printJson(value: unknown): void {
  const printed = isObject(value) ? withWarnings(value, warningsForJson.splice(0)) : value;
  console.log(inertJson(JSON.stringify(printed)));
}

/** For people as text, or with `--json` for programs. */
export function report({ json }: { json?: boolean }, value: unknown, line: string): void {
  if (json) printJson(value);
  else print(line);
}

/** What is not part of the result goes to standard error, so that the result can be piped. */
export function note(line: string): void {
  console.error(plain(line));
}

/** Shows a warning from the app once, however many pages or requests repeat it. */
export function warn(warning: string): void {
  if (warningsShown.has(warning)) return;
  warningsShown.add(warning);
  warningsForJson.push(warning);
  note(`Warning: ${warning}`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export type Columns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

/** A table under its headings, or with `--json` a line for each row. */
export function printList<Row>({ json }: { json?: boolean }, rows: Row[], columns: Columns<Row>): void {
  if (json) rows.forEach(printJson);
  else printTable(rows, columns);
}

export function printTable<Row>(rows: Row[], columns: Columns<Row>): void {
  const cells = rows.map((row) => Object.values(columns).map((cell) => plain(String(cell(row) ?? ""))));
  const lines = [Object.keys(columns), ...cells];
  const widths = Object.keys(columns).map((_, column) =>
    lines.reduce((widest, line) => Math.max(widest, Math.min(line[column]?.length ?? 0, WIDEST_COLUMN)), 0),
  );
  for (const line of lines)
    print(
      line
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join("  ")
        .trimEnd(),
    );
}

/** In the local time zone, to the minute. */
export function localTime(iso: string): string {
  const date = new Date(iso);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16).replace("T", " ");
}
