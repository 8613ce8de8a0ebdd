// Everything that the commands print. Results go to standard output. Notes, warnings and progress go to standard error,
// so that a result can be piped into another program.
import { terminalSafeJson } from "@/server/content/escape";
import { isObject } from "@/server/model/json";
import { withWarnings } from "@/server/model/warnings";

/**
 * A table's column is never padded beyond this width. A longer cell pushes the following cells to the right in its own
 * row only.
 */
const MAX_COLUMN_WIDTH = 48;
const BAR_WIDTH = 20;
const REDRAW_INTERVAL_MS = 80;
const CLEAR_LINE = "\r\x1b[K";

/** A table's columns: each heading, with the function that returns a row's cell under it. */
type TableColumns<Row> = Record<string, (row: Row) => string | number | null | undefined>;

const shownWarnings = new Set<string>();
const warningsForNextJson: string[] = [];

/**
 * Replaces line breaks, control characters and text-direction overrides with spaces. Items come from untrusted sources,
 * and their text must not be able to send escape sequences to a terminal.
 */
export function toSafeLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, " ");
}

export function print(line: string): void {
  console.log(toSafeLine(line));
}

/**
 * Prints a value as one line of JSON. Any warnings received since the last object was printed are added to this object,
 * because a separate line for them would break scripts that expect one result on each line.
 */
export function printJson(value: unknown): void {
  const printed = isObject(value) ? withWarnings(value, warningsForNextJson.splice(0)) : value;
  console.log(terminalSafeJson(JSON.stringify(printed)));
}

/** Prints a command's result: `value` as JSON if `--json` was given, and otherwise `line`. */
export function printResult({ json }: { json?: boolean }, value: unknown, line: string): void {
  if (json) printJson(value);
  else print(line);
}

/** Prints a line that is not part of the result, on standard error. */
export function printNote(line: string): void {
  console.error(toSafeLine(line));
}

/** Prints a warning from the app. Each is printed only once, even if several requests or pages return it. */
export function printWarning(warning: string): void {
  if (shownWarnings.has(warning)) return;
  shownWarnings.add(warning);
  warningsForNextJson.push(warning);
  printNote(`Warning: ${warning}`);
}

export function printTable<Row>(rows: Row[], columns: TableColumns<Row>): void {
  const headings = Object.keys(columns);
  const cellsOf = (row: Row): string[] => Object.values(columns).map((cell) => toSafeLine(String(cell(row) ?? "")));
  const lines = [headings, ...rows.map(cellsOf)];
  const widths = headings.map((_, column) => {
    const longest = lines.reduce((length, line) => Math.max(length, line[column]?.length ?? 0), 0);
    return Math.min(longest, MAX_COLUMN_WIDTH);
  });
  for (const line of lines) {
    const padded = line.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    print(padded.join("  ").trimEnd());
  }
}

/** Prints rows as a table, or as one line of JSON each if `--json` was given. */
export function printList<Row>({ json }: { json?: boolean }, rows: Row[], columns: TableColumns<Row>): void {
  if (json) rows.forEach(printJson);
  else printTable(rows, columns);
}

/** Returns a count with its noun, such as "1 item" or "1,200 items". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Formats a time like "2026-01-31 09:30", in the local time zone. */
export function formatLocalTime(iso: string): string {
  const date = new Date(iso);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 16).replace("T", " ");
}

function barOf(percent: number): string {
  const filled = Math.round((Math.min(percent, 100) / 100) * BAR_WIDTH);
  return `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${Math.floor(percent)}%  `;
}

/**
 * A progress line on standard error, which is redrawn in place and erased when it is disposed. If standard error is not
 * a terminal it prints nothing, unless `logIfNoTerminal` is set: then it prints an ordinary line for every 10%.
 */
export class ProgressLine {
  readonly isOnTerminal = Boolean(process.stderr.isTTY);
  #drawnAt = Number.NEGATIVE_INFINITY;
  #lastLogged = "";

  constructor(private readonly options: { logIfNoTerminal?: boolean } = {}) {}

  show(text: string, percent?: number | null): void {
    if (this.isOnTerminal) this.#draw(text, percent);
    else if (this.options.logIfNoTerminal) this.#log(`${text}: ${Math.floor((percent ?? 0) / 10) * 10}%`);
  }

  [Symbol.dispose](): void {
    if (this.#drawnAt >= 0) process.stderr.write(CLEAR_LINE);
  }

  #draw(text: string, percent?: number | null): void {
    if (performance.now() - this.#drawnAt < REDRAW_INTERVAL_MS) return;
    this.#drawnAt = performance.now();
    const bar = percent == null ? "" : barOf(percent);
    // A line that wraps could not be redrawn in place.
    const maxLength = (process.stderr.columns || 80) - 1;
    process.stderr.write(CLEAR_LINE + toSafeLine(bar + text).slice(0, maxLength));
  }

  #log(line: string): void {
    if (line !== this.#lastLogged) printNote(line);
    this.#lastLogged = line;
  }
}
