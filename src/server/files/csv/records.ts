import { CsvError, Parser } from "csv-parse";
import { countLineEnds } from "../lines";
import { unreadable } from "../refusal";

export type CsvRecord = {
  line: number;
  done: number;
  cells: string[];
  /** It is set if a stray quote has run several lines together. */
  lastLine?: number;
  /** Whether there are spaces beside a separator. It is meant for headers, whose cells hold no separators. */
  isPadded(): boolean;
  /** For each cell, whether it was in quotes. */
  quoted?: boolean[];
};

type Reading = {
  /** The size of all chunks together, by which `done` is worked out. */
  size?: number;
  /** Leave cells untrimmed. */
  keepsSpaces?: boolean;
  /** Fill in `quoted`, which slows reading down. */
  notesQuotes?: boolean;
  maxRowBytes?: number;
};

const CHUNK_BYTES = 65_536;

/** The records that are not empty, with the line on which each starts. The chunks are UTF-8. */
export async function* recordsIn(
  chunks: Iterable<Buffer>,
  separator: string,
  { size = Number.POSITIVE_INFINITY, keepsSpaces, notesQuotes, maxRowBytes = 0 }: Reading,
): AsyncGenerator<CsvRecord> {
  let linesTaken = 0;
  let bytesTaken = 0;
  const quotes: boolean[] = [];
  const ready: CsvRecord[] = [];
  const nextLine = (): number => linesTaken + parser.info.empty_lines + 1;

  function take({ record, raw }: { record: string[]; raw: string }): null {
    const line = nextLine();
    const lastLine = line + record.reduce((sum, cell) => sum + countLineEnds(cell), 0);
    // A quote that was not closed properly stays in the cell, where the file's own would have been doubled.
    const isTangled =
      lastLine > line &&
      record.some((cell) => cell.startsWith('"') && cell.includes("\n") && !raw.includes(cell.replaceAll('"', '""')));
    const quoted = notesQuotes ? quotes.splice(0) : undefined;
    if (record.some((cell) => cell.trim())) {
      ready.push({
        line,
        done: bytesTaken / size,
        cells: keepsSpaces ? record : record.map((cell) => cell.trim()),
        lastLine: isTangled ? lastLine : undefined,
        isPadded: () => raw.includes(`${separator} `) || raw.includes(` ${separator}`),
        quoted,
      });
    }
    linesTaken += lastLine - line + 1;
    return null;
  }

  function noteQuotes(cell: string, { quoting }: { quoting: boolean }): string {
    quotes.push(quoting);
    return cell;
  }

  const parser = new Parser({
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    ltrim: separator !== "\t" && !keepsSpaces,
    raw: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    max_record_size: maxRowBytes,
    cast: notesQuotes ? noteQuotes : undefined,
    on_record: (record) => take(record as unknown as Parameters<typeof take>[0]),
  });
  // Each failure also reaches the callback of the write that caused it.
  parser.on("error", () => {});

  async function* parse(feed: (done: (error?: unknown) => void) => void): AsyncGenerator<CsvRecord> {
    const error = await new Promise(feed);
    yield* ready.splice(0);
    if (error instanceof CsvError && error.code === "CSV_QUOTE_NOT_CLOSED")
      throw unreadable(`Line ${nextLine()} opens a quote that is never closed. Close it, or remove it.`);
    if (error) throw unreadable(`Line ${nextLine()} cannot be read as CSV. Check its quotes.`);
  }

  for (const chunk of chunks) {
    bytesTaken += chunk.length;
    yield* parse((done) => parser.write(chunk, done));
  }
  yield* parse((done) => parser.end(done));
}

/** The same for a file that is in memory, with trimmed cells. */
export function recordsOf(bytes: Buffer, separator: string): AsyncGenerator<CsvRecord> {
  function* chunks(): Generator<Buffer> {
    for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
      yield bytes.subarray(offset, offset + CHUNK_BYTES);
  }
  return recordsIn(chunks(), separator, { size: bytes.length });
}
