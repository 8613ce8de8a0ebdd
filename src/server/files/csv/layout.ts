// Detects the separator and the header row of a CSV file from its first rows.
import type { ImportOptions } from "../../model/views";
import { needsOption, quoteEscaped } from "../errors";
import { fieldNamed } from "../rows";
import { type CsvRecord, parseCsvBuffer } from "./records";

export type CsvLayout = {
  separator: string;
  header: CsvRecord;
  /** The rows above the header, such as a title. They are not imported. */
  preamble: CsvRecord[];
};

/**
 * The layout that one separator would give. Candidates are ranked by `scores`, where each score breaks a tie in the one
 * before: how many item fields the header names, whether it has several columns, the share of rows that are as wide as
 * the header, and the number of columns.
 */
type Candidate = CsvLayout & { scores: number[] };

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 60;
const SAMPLE_BYTES = 2 ** 20;
/** A first line such as `sep=;`, which is Excel's way to declare the separator. */
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*\n/i;
/** A number, a date or a URL. A row with such a cell is probably data and not a header. */
const LOOKS_LIKE_VALUE = /^[+-]?\d[\d\s.,:/TZ+-]*$|^https?:\/\//;

async function readSample(bytes: Buffer, separator: string, fromLine: number): Promise<CsvRecord[]> {
  const sample: CsvRecord[] = [];
  try {
    for await (const record of parseCsvBuffer(bytes.subarray(0, SAMPLE_BYTES), separator)) {
      if (record.line >= fromLine) sample.push(record);
      if (sample.length === SAMPLE_ROWS) break;
    }
  } catch {
    // A wrong separator, or cutting the sample off, can leave a quote unclosed. If the file really is malformed, the
    // error is raised again when its rows are read.
  }
  return sample;
}

function countFilledCells({ cells }: CsvRecord): number {
  return cells.filter(Boolean).length;
}

/** Counts the different item fields, such as title and url, that the row's cells name. */
function countFieldNames({ cells }: CsvRecord): number {
  return new Set(cells.flatMap((cell) => fieldNamed(cell) ?? [])).size;
}

/**
 * Whether a row could be the header of a table with `width` columns, and is not just a title above that table. It could
 * if it names two or more item fields, or if it has a cell for every column and fills more than half of them.
 */
function canBeHeader(row: CsvRecord, width: number): boolean {
  const fieldNames = countFieldNames(row);
  if (fieldNames > 1) return true;
  const filledCells = countFilledCells(row);
  if (filledCells * 2 <= width) return false;
  return row.cells.length >= width || fieldNames * 2 > filledCells;
}

/**
 * Returns the header, which is usually the first row that passes `canBeHeader`. If that row names at most one item
 * field, such as title or url, a later row that names more may be taken instead.
 */
function findHeader(sample: CsvRecord[]): CsvRecord | undefined {
  // The table's width is the 75th percentile of the rows' widths, so that a few short or overlong rows do not decide
  // it.
  const widths = sample.map(countFilledCells).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length * 0.75)] ?? 0;
  const first = sample.find((row) => canBeHeader(row, width));
  if (!first || countFieldNames(first) > 1) return first;

  // A single cell that says "text" or "source" may just be data. So a later row with only one field name replaces
  // `first` only if `first` has no field name and could be a title above the table.
  const couldBeTitle = countFilledCells(first) < width || width === 1;
  const namesToBeat = Math.max(countFieldNames(first), couldBeTitle ? 0 : 1);
  return sample.find((row) => row.line > first.line && countFieldNames(row) > namesToBeat) ?? first;
}

async function trySeparator(
  bytes: Buffer,
  separator: string,
  { headerLine, fromLine }: { headerLine?: number; fromLine: number },
): Promise<Candidate | undefined> {
  const sample = await readSample(bytes, separator, headerLine ?? fromLine);
  const header = headerLine ? sample[0] : findHeader(sample);
  if (!header) return undefined;
  const table = sample.slice(sample.indexOf(header));
  const preamble = sample.slice(0, -table.length);
  const width = header.cells.length;
  const shareOfFittingRows = table.filter(({ cells }) => cells.length === width).length / sample.length;
  const scores = [countFieldNames(header), Number(width > 1), shareOfFittingRows, width];
  return { separator, header, preamble, scores };
}

/** Sorts the best candidate first. Returns 0 if all the scores are equal. */
function compareCandidates(one: Candidate, other: Candidate): number {
  const differences = other.scores.map((score, index) => score - (one.scores[index] ?? 0));
  return differences.find(Boolean) ?? 0;
}

/** Returns the likeliest layout. Throws if two separators fit equally well, or if no row looks like a header. */
export async function findLayout(bytes: Buffer, options: ImportOptions): Promise<CsvLayout> {
  const { headerLine } = options;
  const declaredSeparator = SEPARATOR_LINE.exec(bytes.toString("utf8", 0, 1000))?.[1];
  const knownSeparator = options.separator ?? declaredSeparator;
  const separators = knownSeparator ? [knownSeparator] : SEPARATORS;
  const fromLine = declaredSeparator ? 2 : 1;
  const candidates = await Promise.all(
    separators.map((separator) => trySeparator(bytes, separator, { headerLine, fromLine })),
  );
  const [best, runnerUp] = candidates.filter((candidate) => candidate !== undefined).sort(compareCandidates);
  if (!best) throw needsOption("headerLine", "No row of column names was found.", "Check the file, or set headerLine.");

  const { header } = best;
  const place = `Line ${header.line} has ${quoteEscaped(header.cells.join(best.separator))}`;
  if (runnerUp && compareCandidates(best, runnerUp) === 0 && header.cells.length > 1) {
    const cause = `${place}, which could be split at ${quoteEscaped(best.separator)} or at ${quoteEscaped(runnerUp.separator)}.`;
    throw needsOption("separator", cause, "Set separator to one of them.");
  }
  if (headerLine || countFieldNames(header) > 0) return best;
  if (header.cells.length === 1 || header.cells.some((cell) => LOOKS_LIKE_VALUE.test(cell))) {
    const remedy = `Add a row of names such as title and url, or set headerLine=${header.line} if these are the names.`;
    throw needsOption("headerLine", `${place}, which does not look like the names of columns.`, remedy);
  }
  return best;
}
