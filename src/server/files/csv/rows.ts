// Turns CSV records into rows with named cells, and skips the records that are malformed or are not data.
import type { ImportOptions, SkippedLine } from "../../model/views";
import { quoteEscaped } from "../errors";
import { type FileRow, fieldNamed, normaliseColumnName, type RowReader } from "../rows";
import { type CsvLayout, findLayout } from "./layout";
import { type CsvRecord, parseCsvBuffer } from "./records";

const TOTALS_LABEL = /^(grand )?totals?:?$/i;

/**
 * Returns a distinct name for each column. A blank third heading becomes "column 3", and a second "price" becomes
 * "price (2)".
 */
function uniqueColumnNames(header: CsvRecord): string[] {
  const counts = new Map<string, number>();
  return header.cells.map((cell, index) => {
    const name = cell.replace(/\s+/g, " ") || `column ${index + 1}`;
    const key = fieldNamed(name) ?? name.toLowerCase();
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count > 1 ? `${name} (${count})` : name;
  });
}

/** Returns the number of cells, without the empty ones at the end. */
function usedWidth({ cells }: CsvRecord): number {
  return cells.findLastIndex(Boolean) + 1;
}

/**
 * Returns the reason why a record cannot be imported, if there is one. A record with too many or too few cells is
 * skipped because there is no way to know which of its values are in the wrong column.
 */
function reasonToSkip(record: CsvRecord, { header, separator }: CsvLayout, headerWidth: number): string | undefined {
  const { cells, lastMergedLine } = record;
  if (lastMergedLine) return `A stray quote joins it to the lines that follow, up to line ${lastMergedLine}.`;

  const counts = `It has ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, and the header has ${headerWidth}.`;
  if (usedWidth(record) > header.cells.length)
    return `${counts} Put quotes around any value that contains ${quoteEscaped(separator)}.`;
  if (cells.length < headerWidth) return counts;

  const repeatsHeader = header.cells.every(
    (name, index) => normaliseColumnName(name) === normaliseColumnName(cells[index] ?? ""),
  );
  return repeatsHeader ? "It repeats the header." : undefined;
}

/** Whether a record consists of a label such as "Total", followed only by cells without letters. */
function isTotalsRow({ cells }: CsvRecord): boolean {
  const [label = "", ...sums] = cells.filter(Boolean);
  return TOTALS_LABEL.test(label) && sums.length > 0 && sums.every((sum) => !/\p{L}/u.test(sum));
}

/**
 * Whether a record only states the units of the columns, such as "kg" or "($)". Such a record has at least one empty
 * cell. Each of its other cells is a short text without digits, and has a number below it in `next`.
 */
function isUnitsRow({ cells }: CsvRecord, next: CsvRecord): boolean {
  const isUnit = (cell: string, index: number): boolean =>
    /^\D{1,12}$/.test(cell) && /^-?\d[\d.,]*$/.test(next.cells[index] ?? "");
  return cells.includes("") && cells.every((cell, index) => !cell || isUnit(cell, index));
}

/** Yields a row, or the reason for skipping it, for each record below the header. */
export async function* csvRows(
  records: AsyncIterable<CsvRecord>,
  layout: CsvLayout,
): AsyncGenerator<FileRow | SkippedLine> {
  const { header } = layout;
  const names = uniqueColumnNames(header);
  const headerWidth = usedWidth(header);

  function toRow(record: CsvRecord): FileRow | SkippedLine {
    const { line, progress, wasQuoted } = record;
    const cause = reasonToSkip(record, layout, headerWidth);
    if (cause) return { line, cause };
    // An empty cell with no heading is dropped. It usually comes from a separator at the end of the line.
    const cells = record.cells
      .map((value, index): [string, string] => [names[index] ?? "", value])
      .filter(([, value], index) => value || header.cells[index]);
    const quotedNames = wasQuoted && names.filter((_, index) => wasQuoted[index]);
    return { line, progress, cells, quotedNames };
  }

  // Each record is yielded only once the next one has been read. A row of units is recognised by the record after it,
  // and only the last record can be a row of totals.
  let previous: CsvRecord | undefined;
  for await (const record of records) {
    if (record.line <= header.line) continue;
    if (previous) {
      const isUnits = previous.line === header.line + 1 && isUnitsRow(previous, record);
      yield isUnits ? { line: previous.line, cause: "It is a row of units." } : toRow(previous);
    }
    previous = record;
  }
  if (!previous) return;
  yield isTotalsRow(previous) ? { line: previous.line, cause: "It is a row of totals." } : toRow(previous);
}

/** Returns what the import's report should say about the layout. */
export function layoutNotes({ header, preamble }: CsvLayout): string[] {
  return preamble.length ? [`The header is on line ${header.line}. The lines above it are left out.`] : [];
}

export async function csvRowReader(text: string, options: ImportOptions): Promise<RowReader> {
  const bytes = Buffer.from(text);
  const layout = await findLayout(bytes, options);
  const { separator } = layout;
  return {
    format: "csv",
    separator,
    notes: layoutNotes(layout),
    rows: () => csvRows(parseCsvBuffer(bytes, separator), layout),
  };
}
