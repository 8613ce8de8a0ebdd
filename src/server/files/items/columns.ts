// Converts the cells of a row into the fields of an item. A column that is named after a field fills that field, and
// every other column goes into the item's `data`.
import type { Json } from "@/core";
import { describeFields, type FieldErrors } from "../../model/errors";
import { isObject } from "../../model/json";
import type { FileReading, ImportOptions } from "../../model/views";
import { needsOption, quoteEscaped, unreadableFile } from "../errors";
import { parseExactJson } from "../json-syntax";
import { type FileRow, fieldNamed, type ItemField, normaliseColumnName, type RowReader } from "../rows";
import { DataColumn } from "./data-column";
import { DateColumn } from "./date-column";

type Column = {
  /** The item field that the column fills, if any. */
  field?: ItemField;
  /** The name under which its values are stored in `data`, if they fill no field. */
  dataName: string;
  /** Infers the type of the values. Only set for a CSV column that fills no field, since JSON values have types. */
  dataColumn?: DataColumn;
};

type ItemFields = Partial<Record<ItemField, Json>>;

const MAX_COLUMNS = 10_000;
const MAX_PROPERTIES_LISTED = 10;
const STORED_ATTACHMENT_PROPERTIES = ["url", "type", "title"];

/** Parses a cell that holds a JSON list or object. Any other value is returned unchanged. */
function parseIfJson(value: Json): Json {
  if (typeof value !== "string" || !/^[[{]/.test(value)) return value;
  try {
    return parseExactJson(value);
  } catch {
    return value;
  }
}

/** Reads a cell as a list. It may hold a JSON list, text with separators, or a single value. */
function toList(value: Json, separator: RegExp): Json[] {
  const parsed = parseIfJson(value);
  if (Array.isArray(parsed)) return parsed;
  if (typeof parsed !== "string") return [parsed];
  return parsed
    .split(separator)
    .map((part) => part.trim())
    .filter(Boolean);
}

function scalarToText(value: Json): Json {
  return typeof value === "number" || typeof value === "boolean" ? String(value) : value;
}

/** Converts a cell to the type that an item field takes. Dates are converted separately, by `DateColumn`. */
export function toFieldValue(field: ItemField, value: Json): Json {
  if (field === "tags") return toList(value, /[,;|]/).map(scalarToText);
  if (field === "attachments") return toList(value, /,?\s+/).map((url) => (typeof url === "string" ? { url } : url));
  if (field === "data") return parseIfJson(value);
  return scalarToText(value);
}

export function describeInvalidDate(column: string, text: string): string {
  return `${column}: ${quoteEscaped(text)} is not a date. Write it like 2026-01-31 09:30.`;
}

/**
 * Turns validation errors into a sentence. An error about the whole item names no field and starts with "has" or "is",
 * so "The row" is put before it.
 */
export function describeInvalidRow(errors: FieldErrors): string {
  return `${describeFields(errors).replace(/^(?=has |is )/, "The row ")}.`;
}

/**
 * Returns the item with `cells` added to its `data`. If a cell would overwrite a value there, returns the reason for
 * skipping the row instead.
 */
export function withCellsInData<Item extends { data?: Json }>(
  item: Item,
  cells: FileRow["cells"],
): { item: Item } | { cause: string } {
  if (!cells.length) return { item };
  const { data = {} } = item;
  const entries = new Map(Object.entries(isObject(data) ? data : { data }));
  const originalNames = new Set(entries.keys());
  for (const [name, value] of cells) {
    if (originalNames.has(name)) return { cause: `${quoteEscaped(name)} is both a column and a name within data.` };
    if (entries.has(name))
      return { cause: `Two columns would fill ${quoteEscaped(name)} within data. Rename one of them.` };
    entries.set(name, value);
  }
  return { item: { ...item, data: Object.fromEntries(entries) } };
}

/**
 * Lower-cases a CSV heading, so that "Price" and "PRICE" get the same name in `data`. Words in camel case, such as
 * "unitPrice", are left alone, since their capitals are deliberate.
 */
function lowerCaseHeading(name: string): string {
  return name.replace(/\p{L}+/gu, (word) => (/\p{Ll}\p{Lu}/u.test(word) ? word : word.toLowerCase()));
}

/**
 * Converts the rows of a file into items, in two passes. Call `observe` for every row, then `finishObserving`, and only
 * then `read` for each row. The first pass works out the type of each column, the order of dates and the decimal mark.
 */
export class ItemColumns {
  readonly #columns = new Map<string, Column>();
  readonly #dates: DateColumn;
  /** The properties that the file's attachments have but that are not stored. The report lists them. */
  readonly #droppedAttachmentProperties = new Set<string>();

  constructor(
    private readonly format: RowReader["format"],
    private readonly options: ImportOptions,
  ) {
    this.#dates = new DateColumn(options);
  }

  /** Where each column's values go, for the import's report. */
  get targets(): FileReading["columns"] {
    return [...this.#columns].map(([name, { field, dataName }]) => ({ name, target: field ?? `data.${dataName}` }));
  }

  observe({ line, cells }: FileRow): void {
    for (const [name, value] of cells) {
      const { field, dataColumn } = this.#columnNamed(name);
      if (field === "attachments") this.#observeAttachments(value);
      if (value === "" || typeof value === "object") continue;
      if (field === "publishedAt") this.#dates.observe(String(value).trim(), line);
      else dataColumn?.observe(String(value), line);
    }
  }

  /** Decides how each column is read, and returns notes on what was assumed. Throws if a column is ambiguous. */
  finishObserving(): string[] {
    const { dateColumn, decimal } = this.options;
    const columns = [...this.#columns.values()];
    if (dateColumn && !columns.some(({ field }) => field === "publishedAt")) {
      const cause = `There is no column ${quoteEscaped(dateColumn)}.`;
      throw needsOption("dateColumn", cause, "Set dateColumn to a column's name.");
    }

    const dataColumns = columns.flatMap(({ dataColumn }) => dataColumn ?? []);
    const marks = new Set(dataColumns.flatMap((column) => column.decimalMarks));
    const commonMark = marks.size === 1 ? [...marks][0] : undefined;
    const notes = [
      ...this.#dates.finishObserving(),
      ...dataColumns.flatMap((column) => column.finishObserving(decimal, commonMark) ?? []),
    ];

    const dropped = [...this.#droppedAttachmentProperties].map(quoteEscaped).join(", ");
    if (dropped) notes.push(`An attachment keeps only its url, type and title. These are left out: ${dropped}.`);
    return notes;
  }

  /** Returns the row's item, which is not validated yet, or else the reason for skipping the row. */
  read({ cells }: FileRow): { item: ItemFields } | { cause: string } {
    const item: ItemFields = {};
    const dataCells: FileRow["cells"] = [];
    for (const [name, value] of cells) {
      const { field, dataName, dataColumn } = this.#columnNamed(name);
      // An empty cell is skipped. The exception is "" or null in a JSON file, which is kept if its column goes into
      // `data`.
      const isEmpty = value === "" || value === null;
      if (isEmpty && (field || dataColumn)) continue;

      if (!field || field in item) {
        dataCells.push([dataName, dataColumn ? dataColumn.read(String(value)) : value]);
      } else if (field === "publishedAt" && typeof value !== "object") {
        const date = this.#dates.read(String(value).trim());
        if (!date) return { cause: describeInvalidDate(name, String(value)) };
        item.publishedAt = date;
      } else {
        item[field] = toFieldValue(field, value);
      }
    }
    return withCellsInData(item, dataCells);
  }

  #observeAttachments(value: Json): void {
    const attachments = [parseIfJson(value)].flat().filter(isObject);
    const dropped = this.#droppedAttachmentProperties;
    for (const property of attachments.flatMap(Object.keys)) {
      if (!STORED_ATTACHMENT_PROPERTIES.includes(property) && dropped.size < MAX_PROPERTIES_LISTED)
        dropped.add(property);
    }
  }

  /** Returns the field that a column fills. If the option `dateColumn` is set, only that column fills `publishedAt`. */
  #fieldOf(name: string): ItemField | undefined {
    const { dateColumn } = this.options;
    const field = fieldNamed(name);
    if (!dateColumn) return field;
    if (normaliseColumnName(name) === normaliseColumnName(dateColumn)) return "publishedAt";
    return field === "publishedAt" ? undefined : field;
  }

  /** Returns the column with this name, and creates it the first time that the name occurs. */
  #columnNamed(name: string): Column {
    const known = this.#columns.get(name);
    if (known) return known;
    if (this.#columns.size === MAX_COLUMNS)
      throw unreadableFile(`The file has more than ${MAX_COLUMNS} different columns, which is the limit.`);
    const field = this.#fieldOf(name);
    const isCsv = this.format === "csv";
    const column = {
      field,
      dataName: isCsv ? lowerCaseHeading(name) : name,
      dataColumn: isCsv && !field ? new DataColumn(name) : undefined,
    };
    this.#columns.set(name, column);
    return column;
  }
}
