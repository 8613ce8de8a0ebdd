// Recognises the app's own export of items, and reads its rows from disk with their text unchanged.
import iconv from "iconv-lite";
import { LIMITS, megabytes } from "../../model/limits";
import type { ImportOptions, SkippedLine } from "../../model/views";
import { findLayout, type Layout } from "../csv/layout";
import { recordsIn } from "../csv/records";
import { notesOn, rowsOf } from "../csv/source";
import { decodeFile, unfenced, unicodeEncodingOf } from "../decode";
import type { Row, Source } from "../items/source";
import { parseExportedJson } from "../json/exact";
import { jsonSource, rowIn } from "../json/source";
import { ambiguous, unreadable } from "../refusal";
import { chunksOf, type FileRange, readRange } from "../spool";
import { exportColumnNamed, hasExportColumns } from "./columns";

/** Where the rows are: in a table, one on each line, or in JSON that was laid out again, which has to be read whole. */
type Shape = { type: "csv"; layout: Layout } | { type: "lines" } | { type: "json" };

const CSV_HEAD_BYTES = 2 ** 20;
const FIRST_LINES = 5;
/** An item's limit counts characters, and a CSV cell may spend several bytes on one. */
const LONGEST_ROW = 8 * LIMITS.itemBytes;
/** A file that has neither of these names near its start is not looked at further. */
const TELLING_NAME = /received.?at|checksum/i;

function isExportRow(row: Row | SkippedLine): boolean {
  if (!("cells" in row)) return false;
  // The API's lists of items have much the same names, but an object for the provider.
  const isListed = row.cells.some(([name, value]) => name === "provider" && typeof value === "object");
  return !isListed && hasExportColumns(row.cells.map(([name]) => name));
}

/** Column names are ASCII, so they can be found before the encoding is settled. */
function headOf(file: FileRange, maxBytes: number): string {
  const bytes = readRange(file, 0, maxBytes);
  return iconv.decode(bytes, unicodeEncodingOf(bytes));
}

function wholeJson(text: string): Source | undefined {
  return jsonSource(unfenced(text.replace(/\r\n?/g, "\n")), parseExportedJson);
}

async function jsonShapeOf(file: FileRange): Promise<Shape | undefined> {
  const head = headOf(file, LIMITS.exportHeadBytes);
  if (!TELLING_NAME.test(head)) return undefined;
  const lines = head.trimStart().split(/[\r\n]+/, FIRST_LINES);
  const isLinePerRow = !/^\s*(\[|\{\s*$|\{.*\[\s*$)/.test(lines[0] ?? "") && !head.trimStart().startsWith("```");
  if (isLinePerRow && lines.some((json) => isExportRow(rowIn(json, { line: 0, done: 0 })))) return { type: "lines" };
  if (file.size > LIMITS.importBytes) return undefined;
  for await (const row of wholeJson(headOf(file, file.size))?.rows() ?? []) {
    if ("cells" in row) return isExportRow(row) ? { type: "json" } : undefined;
  }
  return undefined;
}

async function shapeOf(file: FileRange, options: ImportOptions): Promise<Shape | undefined> {
  const head = unfenced(headOf(file, CSV_HEAD_BYTES).replace(/\r\n?/g, "\n"));
  try {
    if (/^\s*([[{]|\/\/)/.test(head)) return await jsonShapeOf(file);
    if (!TELLING_NAME.test(head)) return undefined;
    const layout = await findLayout(Buffer.from(head), options);
    return hasExportColumns(layout.header.cells) ? { type: "csv", layout } : undefined;
  } catch {
    // It is then read as any other file is, which meets the same fault and reports it.
    return undefined;
  }
}

/** Whether a file that begins so is an export that can be read without holding it in memory. */
export async function startsLikeExport(start: FileRange, options: ImportOptions): Promise<boolean> {
  const shape = await shapeOf({ ...start, size: Math.min(start.size, LIMITS.exportHeadBytes) }, options);
  return shape !== undefined && shape.type !== "json";
}

function isUtf8(file: FileRange): boolean {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    // A character that the file's end cuts off spoils only the last row, which is then reported.
    for (const chunk of chunksOf(file)) decoder.decode(chunk, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/** An export is written as UTF-8, but a spreadsheet may have saved it otherwise. */
function encodingOf(file: FileRange, chosen?: string): string {
  const unicode = unicodeEncodingOf(readRange(file, 0, 4));
  if (unicode !== "utf-8" || (!chosen && isUtf8(file))) return unicode;
  const start = readRange(file, 0, LIMITS.exportHeadBytes);
  const wholeLines = start.length < file.size ? start.subarray(0, start.lastIndexOf("\n") + 1 || undefined) : start;
  const { encoding } = decodeFile(wholeLines, chosen);
  if (encoding !== "utf-8" || chosen) return encoding;
  const cause = "The file starts as UTF-8, but is something else further on.";
  throw ambiguous("encoding", cause, "Save it as UTF-8, or set encoding to what it is.");
}

function* textOf(file: FileRange, encoding: string): Generator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  for (const chunk of chunksOf(file)) yield decoder.write(chunk);
  yield decoder.end() ?? "";
}

function* bytesOf(texts: Iterable<string>): Generator<Buffer> {
  for (const text of texts) yield Buffer.from(text);
}

function* linesOf(texts: Iterable<string>): Generator<{ line: number; text: string }> {
  let line = 1;
  let unfinished = "";
  let endedWithReturn = false;
  for (const chunk of texts) {
    // A chunk may end between the two characters of a Windows line end.
    const [first = "", ...rest] = (endedWithReturn ? chunk.replace(/^\n/, "") : chunk).split(/\r\n?|\n/);
    endedWithReturn = chunk.endsWith("\r");
    unfinished += first;
    if (unfinished.length > LONGEST_ROW)
      throw unreadable(`Line ${line} is longer than ${megabytes(LONGEST_ROW)}, which no item is. Remove it.`);
    for (const next of rest) {
      yield { line: line++, text: unfinished };
      unfinished = next;
    }
  }
  yield { line, text: unfinished };
}

function* jsonLines(texts: Iterable<string>): Generator<Row | SkippedLine> {
  for (const { line, text } of linesOf(texts)) {
    if (!/^\s*($|\/\/)/.test(text)) yield rowIn(text, { line, done: 0 }, parseExportedJson);
  }
}

function csvTable(texts: () => Iterable<string>, layout: Layout): Source {
  const { separator, header } = layout;
  const reading = {
    // Spaces around a value are its own, unless the header shows that the whole table was padded.
    keepsSpaces: !header.isPadded(),
    notesQuotes: !header.cells.some((name) => exportColumnNamed(name) === "csvHints"),
    maxRowBytes: LONGEST_ROW,
  };
  const rows = (): ReturnType<Source["rows"]> => rowsOf(recordsIn(bytesOf(texts()), separator, reading), layout);
  return { format: "csv", separator, notes: notesOn(layout), rows };
}

/** Returns nothing if the file is not an export. */
export async function exportSource(
  file: FileRange,
  options: ImportOptions,
): Promise<(Source & { encoding: string }) | undefined> {
  const shape = await shapeOf(file, options);
  if (!shape) return undefined;
  const encoding = encodingOf(file, options.encoding);
  const texts = (): Iterable<string> => textOf(file, encoding);
  if (shape.type === "csv") return { ...csvTable(texts, shape.layout), encoding };
  if (shape.type === "lines") return { format: "jsonl", notes: [], rows: () => jsonLines(texts()), encoding };
  const source = wholeJson([...texts()].join(""));
  return source && { ...source, encoding };
}
