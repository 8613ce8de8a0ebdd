// Splits CSV into records with the csv-parse library, and keeps track of the line on which each record starts.
import { CsvError, Parser } from "csv-parse";
import { unreadableFile } from "../errors";
import { countLineEnds } from "../lines";

/** The cells of one CSV row, before they are matched to the names in the header. */
export type CsvRecord = {
  line: number;
  /** How much of the file has been read so far, from 0 to 1. */
  progress: number;
  cells: string[];
  /** The line on which the record ends. Only set if a stray quote has merged several rows into this record. */
  lastMergedLine?: number;
  /**
   * Whether the raw line has a space next to a separator, as in `a, b`. It is reliable only for a header, because a
   * quoted value in another row may itself contain such text.
   */
  isPadded(): boolean;
  /** For each cell, whether it was in quotes. Only set with the option `trackQuotes`. */
  wasQuoted?: boolean[];
};

type ParseOptions = {
  /** The size of all the chunks together. Without it, `progress` is always 0. */
  totalBytes?: number;
  /** Leaves cells untrimmed. */
  keepSpaces?: boolean;
  /** Fills in `wasQuoted`, which makes parsing slower. */
  trackQuotes?: boolean;
  /** By default there is no limit. */
  maxRowBytes?: number;
};

/** A record from csv-parse: its cells, and the text that they were parsed from. */
type RawRecord = { record: string[]; raw: string };

const CHUNK_BYTES = 65_536;

/**
 * Whether one of the record's cells spans several lines only because its opening quote was not closed properly. The
 * parser then leaves that quote at the start of the cell. If the quote really belonged to the value, it would be
 * doubled in the raw text.
 */
function hasStrayQuote({ record, raw }: RawRecord): boolean {
  return record.some(
    (cell) => cell.startsWith('"') && cell.includes("\n") && !raw.includes(cell.replaceAll('"', '""')),
  );
}

/** Parses chunks of UTF-8, and yields the records that are not blank. */
export async function* parseCsvChunks(
  chunks: Iterable<Buffer>,
  separator: string,
  { totalBytes = Number.POSITIVE_INFINITY, keepSpaces, trackQuotes, maxRowBytes = 0 }: ParseOptions,
): AsyncGenerator<CsvRecord> {
  // The number of lines in the records so far. It leaves out empty lines, which the parser skips and counts itself.
  let linesParsed = 0;
  let bytesRead = 0;
  const quoteFlags: boolean[] = [];
  const parsedRecords: CsvRecord[] = [];
  const nextLine = (): number => linesParsed + parser.info.empty_lines + 1;

  /** Collects a record in `parsedRecords`. It returns null so that the parser does not buffer the record as well. */
  function onRecord(rawRecord: RawRecord): null {
    const { record, raw } = rawRecord;
    const line = nextLine();
    const lastLine = line + record.reduce((sum, cell) => sum + countLineEnds(cell), 0);
    const isMerged = lastLine > line && hasStrayQuote(rawRecord);
    const wasQuoted = trackQuotes ? quoteFlags.splice(0) : undefined;
    if (record.some((cell) => cell.trim())) {
      parsedRecords.push({
        line,
        progress: bytesRead / totalBytes,
        cells: keepSpaces ? record : record.map((cell) => cell.trim()),
        lastMergedLine: isMerged ? lastLine : undefined,
        isPadded: () => raw.includes(`${separator} `) || raw.includes(` ${separator}`),
        wasQuoted,
      });
    }
    linesParsed += lastLine - line + 1;
    return null;
  }

  function onCell(cell: string, { quoting }: { quoting: boolean }): string {
    quoteFlags.push(quoting);
    return cell;
  }

  const parser = new Parser({
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    ltrim: separator !== "\t" && !keepSpaces,
    raw: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_empty_lines: true,
    max_record_size: maxRowBytes,
    cast: trackQuotes ? onCell : undefined,
    on_record: (record) => onRecord(record as unknown as RawRecord),
  });
  // Error events are ignored, because each error is also passed to the callback of the write that caused it.
  parser.on("error", () => {});

  /** Runs one write to the parser and yields the records that it completed. Then it throws, if the write failed. */
  async function* recordsFrom(write: (done: (error?: unknown) => void) => void): AsyncGenerator<CsvRecord> {
    const error = await new Promise(write);
    yield* parsedRecords.splice(0);
    if (error instanceof CsvError && error.code === "CSV_QUOTE_NOT_CLOSED")
      throw unreadableFile(`Line ${nextLine()} opens a quote that is never closed. Close it, or remove it.`);
    if (error) throw unreadableFile(`Line ${nextLine()} cannot be read as CSV. Check its quotes.`);
  }

  for (const chunk of chunks) {
    bytesRead += chunk.length;
    yield* recordsFrom((done) => parser.write(chunk, done));
  }
  yield* recordsFrom((done) => parser.end(done));
}

/** Parses a UTF-8 file that is already in memory, and yields the records that are not blank, with trimmed cells. */
export function parseCsvBuffer(bytes: Buffer, separator: string): AsyncGenerator<CsvRecord> {
  function* chunks(): Generator<Buffer> {
    for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
      yield bytes.subarray(offset, offset + CHUNK_BYTES);
  }
  return parseCsvChunks(chunks(), separator, { totalBytes: bytes.length });
}
