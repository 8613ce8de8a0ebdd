import { CsvError, Parser } from "csv-parse";
import { countLineEnds } from "../lines";
import { unreadable } from "../refusal";

/** `lastLine` is set if a stray quote has run several lines together. */
export type CsvRecord = { line: number; done: number; cells: string[]; lastLine?: number };

const CHUNK_BYTES = 65_536;

/** The records that are not empty, with trimmed cells and the line on which each starts. */
export async function* recordsOf(bytes: Buffer, separator: string): AsyncGenerator<CsvRecord> {
  let [linesTaken, offset] = [0, 0];
  const ready: CsvRecord[] = [];
  const nextLine = (): number => linesTaken + parser.info.empty_lines + 1;

  function take({ record, raw }: { record: string[]; raw: string }): null {
    const line = nextLine();
    const lastLine = line + record.reduce((sum, cell) => sum + countLineEnds(cell), 0);
    // A quote that was not closed properly stays in the cell, where the file's own would have been doubled.
    const isTangled =
      lastLine > line &&
      record.some((cell) => cell.startsWith('"') && cell.includes("\n") && !raw.includes(cell.replaceAll('"', '""')));
    const cells = record.map((cell) => cell.trim());
    const done = Math.min(1, (offset + CHUNK_BYTES) / bytes.length);
    if (cells.some(Boolean)) ready.push({ line, done, cells, lastLine: isTangled ? lastLine : undefined });
    linesTaken += lastLine - line + 1;
    return null;
  }

  const parser = new Parser({
    delimiter: separator,
    record_delimiter: "\n",
    ltrim: separator !== "\t",
    raw: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    on_record: (record) => take(record as unknown as Parameters<typeof take>[0]),
  });
  // Each failure also reaches the callback of the write that caused it.
  parser.on("error", () => {});

  for (; offset < bytes.length + CHUNK_BYTES; offset += CHUNK_BYTES) {
    const error = await new Promise((resolve) => {
      if (offset < bytes.length) parser.write(bytes.subarray(offset, offset + CHUNK_BYTES), resolve);
      else parser.end(resolve);
    });
    yield* ready.splice(0);
    if (error instanceof CsvError && error.code === "CSV_QUOTE_NOT_CLOSED")
      throw unreadable(`Line ${nextLine()} opens a quote that is never closed. Close it, or remove it.`);
    if (error) throw unreadable(`Line ${nextLine()} cannot be read as CSV. Check its quotes.`);
  }
}
