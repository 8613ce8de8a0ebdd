// Converts the rows of one of the app's own exports back into items. The values in other files are trimmed and their
// types are guessed, but an export's values are restored exactly as they were written.
import type { Json } from "@/core";
import {
  CONTENT_FIELDS,
  type CsvHint,
  checksumOf,
  EXPORT_COLUMNS,
  type ExportColumn,
  type ExportedItem,
  withoutFormulaGuard,
} from "../../intake/export-format";
import { Intake } from "../../intake/intake";
import { isObject } from "../../model/json";
import type { FileReading, ImportOptions } from "../../model/views";
import { quoteEscaped } from "../errors";
import { describeInvalidDate, describeInvalidRow, ItemColumns, toFieldValue, withCellsInData } from "../items/columns";
import { DateColumn } from "../items/date-column";
import { parseExportedJson } from "../json-syntax";
import { type FileRow, normaliseColumnName, type RowReader } from "../rows";

type ExportValues = Partial<Record<ExportColumn, Json>>;

export type ExportRow = {
  line: number;
  values: ExportValues;
  /** The cells of any columns that someone added to the file after it was exported. */
  addedCells: FileRow["cells"];
};

/** The values that distinguish a row's item from other items with the same key. */
export type RowIdentity = Pick<ExportedItem, "provider" | "receivedAt" | "updatedAt" | "hasRoundedTimes"> & {
  /** The id that the item had in the store that it was exported from. */
  id?: number;
};

/**
 * An exported item without the list of keys that it may be stored under. That list depends on the file's other rows, so
 * read.ts adds it.
 */
export type ParsedRow = Omit<ExportedItem, "keys" | "isKeyTakenByOtherRow">;

const COLUMNS_BY_NAME = new Map(EXPORT_COLUMNS.map((column) => [normaliseColumnName(column), column]));
const TIME_COLUMNS = ["publishedAt", "receivedAt", "updatedAt"] as const;
const BOOLEAN_COLUMNS = ["read", "starred", "generatedKey"] as const;
/** The import uses these columns to identify and interpret a row. The report does not list them as imported. */
const METADATA_COLUMNS: ExportColumn[] = [
  "id",
  "provider",
  "providerId",
  "generatedKey",
  "story",
  "checksum",
  "csvHints",
];
/** The form in which the app writes times. A time in any other form has been rewritten, usually by a spreadsheet. */
const EXPORTED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** The words for true and for false, which a spreadsheet saves in its user's language. An empty cell is false. */
const TRUE = /^(true|1|yes|y|x|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sand|sann|tosi|prawda|pravda|истина)$/i;
const FALSE = /^(false|0|no|n|falsch|faux|falso|onwaar|falskt|falsk|usann|epätosi|fałsz|nepravda|ложь|)$/i;

export function exportColumnNamed(name: string): ExportColumn | undefined {
  return COLUMNS_BY_NAME.get(normaliseColumnName(name));
}

/**
 * Whether these are the column names of an export. It looks for columns that other files are unlikely to have, but does
 * not require all of them, because the user may have deleted some.
 */
export function hasExportColumns(names: string[]): boolean {
  const columns = new Set(names.map(exportColumnNamed));
  const countPresent = (...wanted: ExportColumn[]): number => wanted.filter((column) => columns.has(column)).length;
  if (!columns.has("key")) return false;
  if (countPresent("generatedKey", "checksum", "csvHints") >= 2) return true;
  // Exports from the first release have none of those three columns, so they are recognised by several others. One must
  // be spelt `receivedAt`, in any case, because other programs' files, and the SQL view of items, may have
  // `received_at` together with an id, a provider and a checksum of their own. Those values would be lost if such a
  // file were read as an export.
  return (
    names.some((name) => name.trim().toLowerCase() === "receivedat") &&
    countPresent("id", "provider", "read", "starred", "providerId", "checksum") >= 3 &&
    countPresent("read", "starred", "originator") >= 1
  );
}

/**
 * Parses a CSV cell of the `data` column, which the app writes as JSON. A spreadsheet may have changed true to TRUE or
 * 1.5 to 1,5, and the user may have typed plain text, so these are accepted too.
 */
function parseDataCell(cell: string): Json {
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === "true";
  try {
    return parseExportedJson(cell.replace(/^(-?\d+),(\d+)$/, "$1.$2"));
  } catch {
    return cell;
  }
}

/**
 * Infers a row's hints, such as `title:text`, for a CSV export from the first release, which had no `csvHints` column.
 * That release put quotes around text and not around numbers, so the quotes show which cells are text. If `id` is
 * quoted or `receivedAt` is not, another program has saved the file since. The quotes then mean nothing, and no hints
 * are returned.
 */
function hintsFromQuotes(cells: Map<ExportColumn, Json>, quotedColumns: (ExportColumn | undefined)[]): string[] {
  if (quotedColumns.includes("id") || !quotedColumns.includes("receivedAt")) return [];
  return [...cells].flatMap(([column, cell]) => {
    if (!quotedColumns.includes(column)) return [];
    const data = column === "data" ? parseDataCell(String(cell)) : undefined;
    const isListOrObject = typeof data === "object" && data !== null;
    return isListOrObject ? [] : [`${column}:text`, `${column}:cr`];
  });
}

/** Recovers the exported values from a row's CSV cells, using the row's hints (see `CSV_HINTS` in export-format.ts). */
function valuesFromCsv(cells: Map<ExportColumn, Json>, quotedColumns: (ExportColumn | undefined)[]): ExportValues {
  const hintsCell = cells.get("csvHints");
  const hints = hintsCell === undefined ? hintsFromQuotes(cells, quotedColumns) : String(hintsCell).split(/\s+/);
  const values: ExportValues = {};
  for (const [column, cell] of cells) {
    const hasHint = (hint: CsvHint): boolean => hints.includes(`${column}:${hint}`);
    let text = String(cell);
    if (!hasHint("cr")) text = text.replace(/\r\n?/g, "\n");
    if (!hasHint("apostrophe")) text = withoutFormulaGuard(text);
    if (hasHint("text")) values[column] = text;
    else if (text) values[column] = column === "data" ? parseDataCell(text) : text;
  }
  return values;
}

/** Reads an id. A spreadsheet may have reformatted it, for example as "1,234" or "1234.00". */
export function parseExportedId(value: Json | undefined): number | undefined {
  const digits = String(value).replace(/[.,]0{1,2}$|[\s.,'’]/g, "");
  return /^\d{1,15}$/.test(digits) ? Number(digits) : undefined;
}

function toText(value: Json | undefined): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value ?? "").trim();
}

/**
 * Converts the rows of an export into items, in two passes. Call `observe` for every row, then `finishObserving`, and
 * only then `read` for each row.
 */
export class ExportColumns {
  readonly #intake = new Intake({ origin: "imported" });
  /** The export columns that the file has, by their names as the file spells them. */
  readonly #columnsByName = new Map<string, ExportColumn>();
  /** Reads the columns that were added after the export, in the same way as the columns of an ordinary file. */
  readonly #addedColumns: ItemColumns;
  /** Reads the times that are no longer in the form in which they were exported. */
  readonly #dates: DateColumn;

  constructor(
    private readonly format: RowReader["format"],
    private readonly options: ImportOptions,
  ) {
    this.#addedColumns = new ItemColumns(format, { ...options, dateColumn: undefined });
    this.#dates = new DateColumn(options);
  }

  /** Where each column's values go, for the import's report. */
  get targets(): FileReading["columns"] {
    const imported = [...this.#columnsByName].filter(([, column]) => !METADATA_COLUMNS.includes(column));
    return [...imported.map(([name, target]) => ({ name, target })), ...this.#addedColumns.targets];
  }

  /** Observes a row in the first pass, and returns it in the form that `identify` and `read` take. */
  observe({ line, progress, cells, quotedNames = [] }: FileRow): ExportRow {
    const isCsv = this.format === "csv";
    const exportedCells = new Map<ExportColumn, Json>();
    const addedCells: FileRow["cells"] = [];
    for (const [name, value] of cells) {
      const column = this.#columnsByName.get(name) ?? exportColumnNamed(name);
      if (column && !exportedCells.has(column)) {
        this.#columnsByName.set(name, column);
        exportedCells.set(column, value);
      } else {
        addedCells.push([name, isCsv ? String(value).trim() : value]);
      }
    }
    const values: ExportValues = isCsv
      ? valuesFromCsv(exportedCells, quotedNames.map(exportColumnNamed))
      : Object.fromEntries([...exportedCells].filter(([, value]) => value !== null));

    this.#addedColumns.observe({ line, progress, cells: addedCells });
    for (const column of TIME_COLUMNS) {
      const text = toText(values[column]);
      if (text && !EXPORTED_TIME.test(text)) this.#dates.observe(text, line);
    }
    return { line, values, addedCells };
  }

  /** Decides how dates and added columns are read, and returns notes on what was assumed. Throws if that is unclear. */
  finishObserving(): string[] {
    const notes = [...this.#dates.finishObserving(), ...this.#addedColumns.finishObserving()];
    if (this.options.dateColumn) notes.push("An export has its own dates, so dateColumn is not used.");
    return notes;
  }

  identify({ values }: ExportRow): RowIdentity {
    return {
      id: parseExportedId(values.id),
      provider: { id: parseExportedId(values.providerId), name: values.provider?.toString() },
      receivedAt: this.#readMilliseconds(values.receivedAt),
      updatedAt: this.#readMilliseconds(values.updatedAt),
      hasRoundedTimes: TIME_COLUMNS.some((column) => values[column] && !EXPORTED_TIME.test(toText(values[column]))),
    };
  }

  /** Returns the row's validated and prepared item, or else the reason for skipping the row. */
  read(row: ExportRow): ParsedRow | { cause: string } {
    const { line, values } = row;
    const cause = this.#checkTimesAndBooleans(values);
    if (cause) return { cause };
    const fields = this.#readFields(row);
    if ("cause" in fields) return fields;
    const result = this.#intake.take(fields.item);
    if ("errors" in result) return { cause: describeInvalidRow(result.errors) };
    const { item, received } = result;

    const checksum = toText(values.checksum).toLowerCase();
    const isEdited = checksum ? checksum !== checksumOf(received) : undefined;
    item.generatedKey = TRUE.test(toText(values.generatedKey));
    // Intake has derived `story` from the item's link, so that items with the same link are shown once. That is undone
    // if the row was exported without a story and has not been edited. Such an item is a one-off event, such as an ntfy
    // message, and must stay separate from others with its link.
    if (isEdited === false && !values.story) item.story = undefined;

    const isFromCsv = this.format === "csv";
    const columns = [...this.#columnsByName.values()];
    const { id: _id, ...identity } = this.identify(row);
    return {
      ...identity,
      line,
      item,
      missingFields: isFromCsv ? CONTENT_FIELDS.filter((field) => !columns.includes(field)) : [],
      read: TRUE.test(toText(values.read)),
      starred: TRUE.test(toText(values.starred)),
      isEdited,
      isFromCsv,
    };
  }

  /** Returns a time in ISO 8601, or undefined if the value is empty or not a valid time. */
  #readTime(value: Json | undefined): string | undefined {
    const text = toText(value);
    if (!text) return undefined;
    if (!EXPORTED_TIME.test(text)) return this.#dates.read(text);
    // The pattern alone also matches days that do not exist, such as 30 February.
    const isValid = new Date(text).toJSON() === text && !text.startsWith("0000");
    return isValid ? text : undefined;
  }

  #readMilliseconds(value: Json | undefined): number | undefined {
    const time = this.#readTime(value);
    return time ? Date.parse(time) : undefined;
  }

  /** Describes the first time or boolean that cannot be read, if there is one. */
  #checkTimesAndBooleans(values: ExportValues): string | undefined {
    for (const column of TIME_COLUMNS) {
      const text = toText(values[column]);
      if (text && !this.#readTime(values[column])) return describeInvalidDate(column, text);
    }
    for (const column of BOOLEAN_COLUMNS) {
      const text = toText(values[column]);
      if (!TRUE.test(text) && !FALSE.test(text)) return `${column}: ${quoteEscaped(text)} is neither true nor false.`;
    }
    return undefined;
  }

  #readFields({ line, values, addedCells }: ExportRow): { item: object } | { cause: string } {
    const item: ExportValues = {};
    for (const field of ["key", ...CONTENT_FIELDS] as const) {
      const value = values[field];
      if (value === undefined) continue;
      if (field === "publishedAt") item[field] = this.#readTime(value);
      else if (field === "data") item[field] = value;
      else item[field] = toFieldValue(field, value);
    }

    // All added columns go into `data`, even one that repeats the name of a field.
    const added = this.#addedColumns.read({ line, progress: 0, cells: addedCells });
    if ("cause" in added) return added;
    const { data, ...repeatedFields } = added.item;
    const dataCells = [...Object.entries(repeatedFields), ...Object.entries(isObject(data) ? data : {})];
    return withCellsInData(item, dataCells as FileRow["cells"]);
  }
}
