// Recognises a file as one of the app's own exports, and streams its rows from disk without altering their text.
import iconv from "iconv-lite";
import { LIMITS, megabytes } from "../../model/limits";
import type { ImportOptions, SkippedLine } from "../../model/views";
import { type CsvLayout, findLayout } from "../csv/layout";
import { parseCsvChunks } from "../csv/records";
import { csvRows, layoutNotes } from "../csv/rows";
import { decodeFile, unicodeEncodingOf, withoutCodeFence } from "../decode";
import { needsOption, unreadableFile } from "../errors";
import { jsonRowReader, parseJsonRow } from "../json-rows";
import { parseExportedJson } from "../json-syntax";
import type { FileRow, RowReader } from "../rows";
import { chunksOf, type FileRange, readRange } from "../spool";
import { exportColumnNamed, hasExportColumns } from "./columns";

/**
 * The app exports CSV and JSON Lines, which can both be streamed. "json" is an export that another tool has
 * reformatted, for example into an indented list. It has to be read into memory as a whole.
 */
type ExportFormat = { type: "csv"; layout: CsvLayout } | { type: "jsonl" } | { type: "json" };

const CSV_HEAD_BYTES = 2 ** 20;
/** A file is an export in JSON Lines if one of this many lines at its start is an exported row. */
const LINES_CHECKED = 5;
/**
 * This is well above the size limit of an item, which counts characters. One character may take several bytes in CSV.
 */
const MAX_ROW_BYTES = 8 * LIMITS.itemBytes;
/** A quick first test: every export has at least one of these column names near its start. */
const EXPORT_COLUMN_NAME = /received.?at|checksum/i;
/** A first line that opens a list, or an object that continues on the next line. */
const OPENS_MULTILINE_JSON = /^\s*(\[|\{\s*$|\{.*\[\s*$)/;

function isExportRow(row: FileRow | SkippedLine): boolean {
  if (!("cells" in row)) return false;
  // The items that the API lists have nearly the same field names, but their `provider` is an object.
  const isFromApi = row.cells.some(([name, value]) => name === "provider" && typeof value === "object");
  return !isFromApi && hasExportColumns(row.cells.map(([name]) => name));
}

/**
 * Decodes the start of a file as UTF-8, or as UTF-16 or UTF-32 if its first bytes say so. Column names are ASCII, so
 * they can be found even if the file is really in a legacy code page.
 */
function readHead(file: FileRange, maxBytes: number): string {
  const bytes = readRange(file, 0, maxBytes);
  return iconv.decode(bytes, unicodeEncodingOf(bytes));
}

function inMemoryJsonReader(text: string): RowReader | undefined {
  return jsonRowReader(withoutCodeFence(text.replace(/\r\n?/g, "\n")), parseExportedJson);
}

async function detectJsonExport(file: FileRange): Promise<ExportFormat | undefined> {
  const head = readHead(file, LIMITS.exportHeadBytes).trimStart();
  if (!EXPORT_COLUMN_NAME.test(head)) return undefined;

  const lines = head.split(/[\r\n]+/, LINES_CHECKED);
  const mayBeJsonLines = !OPENS_MULTILINE_JSON.test(lines[0] ?? "") && !head.startsWith("```");
  if (mayBeJsonLines && lines.some((json) => isExportRow(parseJsonRow(json, { line: 0, progress: 0 }))))
    return { type: "jsonl" };

  if (file.size > LIMITS.importBytes) return undefined;
  const reader = inMemoryJsonReader(readHead(file, file.size));
  for await (const row of reader?.rows() ?? []) {
    if ("cells" in row) return isExportRow(row) ? { type: "json" } : undefined;
  }
  return undefined;
}

/** Returns the format of an export, or undefined if the file is not an export. */
async function detectExport(file: FileRange, options: ImportOptions): Promise<ExportFormat | undefined> {
  const head = withoutCodeFence(readHead(file, CSV_HEAD_BYTES).replace(/\r\n?/g, "\n"));
  try {
    if (/^\s*([[{]|\/\/)/.test(head)) return await detectJsonExport(file);
    if (!EXPORT_COLUMN_NAME.test(head)) return undefined;
    const layout = await findLayout(Buffer.from(head), options);
    return hasExportColumns(layout.header.cells) ? { type: "csv", layout } : undefined;
  } catch {
    // The caller then reads it as an ordinary file, which runs into the same error and reports it.
    return undefined;
  }
}

/** Whether the start of an upload shows that it is an export in a format that can be streamed. */
export async function startsLikeExport(start: FileRange, options: ImportOptions): Promise<boolean> {
  const format = await detectExport({ ...start, size: Math.min(start.size, LIMITS.exportHeadBytes) }, options);
  return format !== undefined && format.type !== "json";
}

function isUtf8(file: FileRange): boolean {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  try {
    // The decoder is never flushed, so a character that is cut off at the end of the file is accepted. It damages only
    // the last row, which is then reported as skipped.
    for (const chunk of chunksOf(file)) decoder.decode(chunk, { stream: true });
    return true;
  } catch {
    return false;
  }
}

/**
 * Detects an export's encoding. The app writes UTF-8, but a spreadsheet may have saved the file in another encoding.
 */
function detectEncoding(file: FileRange, chosenEncoding?: string): string {
  const unicode = unicodeEncodingOf(readRange(file, 0, 4));
  if (unicode !== "utf-8") return unicode;
  if (!chosenEncoding && isUtf8(file)) return "utf-8";

  // The sample ends at a line end, so that its last character is not cut in half.
  let sample = readRange(file, 0, LIMITS.exportHeadBytes);
  const lastLineEnd = sample.lastIndexOf("\n");
  if (sample.length < file.size && lastLineEnd >= 0) sample = sample.subarray(0, lastLineEnd + 1);
  const { encoding } = decodeFile(sample, chosenEncoding);
  if (encoding !== "utf-8" || chosenEncoding) return encoding;
  throw needsOption(
    "encoding",
    "The start of the file is UTF-8, but a later part is not.",
    "Save the file as UTF-8, or set encoding to the file's real encoding.",
  );
}

function* decodeChunks(file: FileRange, encoding: string): Generator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  for (const chunk of chunksOf(file)) yield decoder.write(chunk);
  yield decoder.end() ?? "";
}

function* encodeAsUtf8(chunks: Iterable<string>): Generator<Buffer> {
  for (const chunk of chunks) yield Buffer.from(chunk);
}

function* splitLines(chunks: Iterable<string>): Generator<{ line: number; text: string }> {
  let line = 1;
  let unfinished = "";
  let endedWithReturn = false;
  for (const chunk of chunks) {
    // A chunk may end between the two characters of a Windows line end.
    const text = endedWithReturn ? chunk.replace(/^\n/, "") : chunk;
    endedWithReturn = chunk.endsWith("\r");
    const [first = "", ...rest] = text.split(/\r\n?|\n/);
    unfinished += first;
    if (unfinished.length > MAX_ROW_BYTES) {
      const limit = megabytes(MAX_ROW_BYTES);
      throw unreadableFile(`Line ${line} is longer than ${limit}, which is too long for an item. Remove it.`);
    }
    for (const next of rest) {
      yield { line, text: unfinished };
      line++;
      unfinished = next;
    }
  }
  yield { line, text: unfinished };
}

function* streamJsonLines(chunks: Iterable<string>): Generator<FileRow | SkippedLine> {
  for (const { line, text } of splitLines(chunks)) {
    const isBlankOrComment = /^\s*($|\/\/)/.test(text);
    if (!isBlankOrComment) yield parseJsonRow(text, { line, progress: 0 }, parseExportedJson);
  }
}

function streamingCsvReader(readChunks: () => Iterable<string>, layout: CsvLayout): RowReader {
  const { separator, header } = layout;
  const parseOptions = {
    // Spaces around a value belong to the value, unless the header shows that someone padded the whole table.
    keepSpaces: !header.isPadded(),
    // Without the `csvHints` column, the hints have to be inferred from which cells are in quotes.
    trackQuotes: !header.cells.some((name) => exportColumnNamed(name) === "csvHints"),
    maxRowBytes: MAX_ROW_BYTES,
  };
  return {
    format: "csv",
    separator,
    notes: layoutNotes(layout),
    rows: () => csvRows(parseCsvChunks(encodeAsUtf8(readChunks()), separator, parseOptions), layout),
  };
}

/** Returns a reader of an export's rows, or undefined if the file is not an export. */
export async function exportRowReader(
  file: FileRange,
  options: ImportOptions,
): Promise<(RowReader & { encoding: string }) | undefined> {
  const format = await detectExport(file, options);
  if (!format) return undefined;
  const encoding = detectEncoding(file, options.encoding);
  const readChunks = (): Iterable<string> => decodeChunks(file, encoding);
  if (format.type === "csv") return { ...streamingCsvReader(readChunks, format.layout), encoding };
  if (format.type === "jsonl")
    return { format: "jsonl", notes: [], rows: () => streamJsonLines(readChunks()), encoding };
  const reader = inMemoryJsonReader([...readChunks()].join(""));
  return reader && { ...reader, encoding };
}
