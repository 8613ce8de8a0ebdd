import type { ImportOptions, SkippedLine } from "../../model/views";
import { fieldNamed, folded } from "../items/fields";
import type { Row, Source } from "../items/source";
import { quoted } from "../refusal";
import { findLayout, type Layout } from "./layout";
import { type CsvRecord, recordsOf } from "./records";

const TOTAL = /^(grand )?totals?:?$/i;

/** Every column gets a name of its own. */
function namesOf({ cells }: CsvRecord): string[] {
  const uses = new Map<string, number>();
  return cells.map((cell, index) => {
    const name = cell.replace(/\s+/g, " ") || `column ${index + 1}`;
    const identity = fieldNamed(name) ?? name.toLowerCase();
    const use = (uses.get(identity) ?? 0) + 1;
    uses.set(identity, use);
    return use > 1 ? `${name} (${use})` : name;
  });
}

function widthOf({ cells }: CsvRecord): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** With a cell too many or too few, there is no telling which values have slipped into the wrong column. */
function faultOf(record: CsvRecord, { header, separator }: Layout, width: number): string | undefined {
  const { cells, lastLine } = record;
  if (lastLine) return `A stray quote runs it together with what follows, up to line ${lastLine}.`;
  const counts = `It has ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, and the header has ${width}.`;
  if (widthOf(record) > header.cells.length) return `${counts} Put quotes around a value with ${quoted(separator)}.`;
  if (cells.length < width) return counts;
  if (header.cells.every((name, index) => folded(name) === folded(cells[index] ?? ""))) return "It repeats the header.";
  return undefined;
}

function isTotals({ cells }: CsvRecord): boolean {
  const [label = "", ...sums] = cells.filter(Boolean);
  return TOTAL.test(label) && sums.length > 0 && sums.every((sum) => !/\p{L}/u.test(sum));
}

/** Such as "kg" or "($)": short words under columns of numbers, and nothing under the others. */
function isUnits({ cells }: CsvRecord, below: CsvRecord): boolean {
  const isUnit = (cell: string, index: number): boolean =>
    /^\D{1,12}$/.test(cell) && /^-?\d[\d.,]*$/.test(below.cells[index] ?? "");
  return cells.includes("") && cells.every((cell, index) => !cell || isUnit(cell, index));
}

export async function* rowsOf(records: AsyncIterable<CsvRecord>, layout: Layout): AsyncGenerator<Row | SkippedLine> {
  const { header } = layout;
  const [names, width] = [namesOf(header), widthOf(header)];

  function rowOf(record: CsvRecord, oddity?: string | false): Row | SkippedLine {
    const { line, done } = record;
    const cause = oddity || faultOf(record, layout, width);
    if (cause) return { line, cause };
    const cells = record.cells.map((value, index): [string, string] => [names[index] ?? "", value]);
    const quotedNames = record.quoted && names.filter((_, index) => record.quoted?.[index]);
    return { line, done, cells: cells.filter(([, value], index) => value || header.cells[index]), quotedNames };
  }

  // A row is held back until the next is seen, since only the last can be the totals.
  let held: CsvRecord | undefined;
  for await (const record of records) {
    if (record.line <= header.line) continue;
    if (held) yield rowOf(held, held.line === header.line + 1 && isUnits(held, record) && "It is a row of units.");
    held = record;
  }
  if (held) yield rowOf(held, isTotals(held) && "It is a row of totals.");
}

export function notesOn({ header, above }: Layout): string[] {
  return above.length ? [`The header is on line ${header.line}. What stands above it is left out.`] : [];
}

export async function csvSource(text: string, options: ImportOptions): Promise<Source> {
  const bytes = Buffer.from(text);
  const layout = await findLayout(bytes, options);
  const { separator } = layout;
  return { format: "csv", separator, notes: notesOn(layout), rows: () => rowsOf(recordsOf(bytes, separator), layout) };
}
