// Finds a table's separator and header among its first rows.
import type { ImportOptions } from "../../model/views";
import { fieldNamed } from "../items/fields";
import { ambiguous, quoted } from "../refusal";
import { type CsvRecord, recordsOf } from "./records";

export type Layout = { separator: string; header: CsvRecord; above: CsvRecord[] };

type Candidate = Layout & { merits: number[] };

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_ROWS = 60;
const SAMPLE_BYTES = 2 ** 20;
const VALUE = /^[+-]?\d[\d\s.,:/TZ+-]*$|^https?:\/\//;

async function sampleOf(bytes: Buffer, separator: string, fromLine: number): Promise<CsvRecord[]> {
  const sample: CsvRecord[] = [];
  try {
    for await (const record of recordsOf(bytes.subarray(0, SAMPLE_BYTES), separator))
      if (record.line >= fromLine && sample.push(record) === SAMPLE_ROWS) break;
  } catch {
    // A wrong separator, or the sample's end, can leave a quote open. A real fault is met again when rows are read.
  }
  return sample;
}

const filled = ({ cells }: CsvRecord): number => cells.filter(Boolean).length;
const fieldsIn = ({ cells }: CsvRecord): number => new Set(cells.flatMap((cell) => fieldNamed(cell) ?? [])).size;

/** The first row that spans the table, unless one below it is plainly the header: it names more of an item's fields. */
function headerOf(sample: CsvRecord[]): CsvRecord | undefined {
  const widths = sample.map(filled).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length * 0.75)] ?? 0;
  const first = sample.find(
    (row) =>
      fieldsIn(row) > 1 || (filled(row) * 2 > width && (row.cells.length >= width || fieldsIn(row) * 2 > filled(row))),
  );
  if (!first || fieldsIn(first) > 1) return first;
  // One cell that says "text" or "source" may be a value, so it counts only against a row that could be a title.
  const toBeat = Math.max(fieldsIn(first), filled(first) < width || width === 1 ? 0 : 1);
  return sample.find((row) => row.line > first.line && fieldsIn(row) > toBeat) ?? first;
}

async function candidateFor(
  bytes: Buffer,
  separator: string,
  options: ImportOptions & { fromLine: number },
): Promise<Candidate[]> {
  const sample = await sampleOf(bytes, separator, options.headerLine ?? options.fromLine);
  const header = options.headerLine ? sample[0] : headerOf(sample);
  if (!header) return [];
  const table = sample.slice(sample.indexOf(header));
  const width = header.cells.length;
  const even = table.filter(({ cells }) => cells.length === width).length / sample.length;
  const above = sample.slice(0, -table.length);
  return [{ separator, header, above, merits: [fieldsIn(header), Number(width > 1), even, width] }];
}

function byMerit(one: Candidate, other: Candidate): number {
  return other.merits.map((merit, index) => merit - (one.merits[index] ?? 0)).find(Boolean) ?? 0;
}

export async function findLayout(bytes: Buffer, options: ImportOptions): Promise<Layout> {
  const declared = /^"?sep=(.)"?[,;\t]*\n/i.exec(bytes.toString("utf8", 0, 1000))?.[1];
  const known = options.separator ?? declared;
  const candidates = await Promise.all(
    (known ? [known] : SEPARATORS).map((separator) =>
      candidateFor(bytes, separator, { ...options, fromLine: declared ? 2 : 1 }),
    ),
  );
  const [best, next] = candidates.flat().sort(byMerit);
  if (!best) throw ambiguous("headerLine", "No row of column names was found.", "Check the file, or set headerLine.");

  const { header } = best;
  const place = `Line ${header.line} has ${quoted(header.cells.join(best.separator))}`;
  if (next && !byMerit(best, next) && header.cells.length > 1) {
    const cause = `${place}, which could be split at ${quoted(best.separator)} or at ${quoted(next.separator)}.`;
    throw ambiguous("separator", cause, "Set separator to one of them.");
  }
  if (options.headerLine || fieldsIn(header)) return best;
  if (header.cells.length === 1 || header.cells.some((cell) => VALUE.test(cell))) {
    const remedy = `Add a row of names such as title and url, or set headerLine=${header.line} if these are the names.`;
    throw ambiguous("headerLine", `${place}, which does not look like the names of columns.`, remedy);
  }
  return best;
}
