// Reads the cells of an export's rows. Unlike those of other files, they are taken exactly as they were written.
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
import { Columns, describeInvalidRow, fieldValue, notADate, withMoreData } from "../items/columns";
import { DateColumn } from "../items/date-column";
import { folded } from "../items/fields";
import type { Row, Source } from "../items/source";
import { parseExportedJson } from "../json/exact";
import { quoted } from "../refusal";

type Values = Partial<Record<ExportColumn, Json>>;

/** `extra` holds the cells of columns that someone has added to the export. */
export type ExportRow = { line: number; values: Values; extra: Row["cells"] };

/** What tells a row's item from others with the same key. */
export type RowIdentity = Pick<ExportedItem, "provider" | "receivedAt" | "updatedAt" | "hasRoundedTimes"> & {
  id?: number;
};

export type ParsedRow = Omit<ExportedItem, "keys" | "yieldsKey">;

const COLUMNS_BY_NAME = new Map(EXPORT_COLUMNS.map((column) => [folded(column), column]));
const TIMES = ["publishedAt", "receivedAt", "updatedAt"] as const;
const FLAGS = ["read", "starred", "generatedKey"] as const;
/** These place a row, and are not stored. */
const UNSTORED: ExportColumn[] = ["id", "provider", "providerId", "generatedKey", "story", "checksum", "csvHints"];
const EXPORTED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** Spreadsheets write true and false in their own language. */
const TRUE = /^(true|1|yes|y|x|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sand|sann|tosi|prawda|pravda|истина)$/i;
const FALSE = /^(false|0|no|n|falsch|faux|falso|onwaar|falskt|falsk|usann|epätosi|fałsz|nepravda|ложь|)$/i;

export function exportColumnNamed(name: string): ExportColumn | undefined {
  return COLUMNS_BY_NAME.get(folded(name));
}

/** An export is known by the columns that other files have no reason to have. Its owner may have deleted a few. */
export function hasExportColumns(names: string[]): boolean {
  const columns = new Set(names.map(exportColumnNamed));
  const count = (...some: ExportColumn[]): number => some.filter((column) => columns.has(column)).length;
  if (!columns.has("key")) return false;
  if (count("generatedKey", "checksum", "csvHints") >= 2) return true;
  // The first release had none of those. Other programs' files, and the SQL view of items, may have `received_at`
  // beside an id, a provider and a checksum of their own, which would be lost if they were read as an export's.
  return (
    names.some((name) => name.trim().toLowerCase() === "receivedat") &&
    count("id", "provider", "read", "starred", "providerId", "checksum") >= 3 &&
    count("read", "starred", "originator") >= 1
  );
}

/** The cell of `data` holds JSON. A spreadsheet respells a lone boolean or number, and its owner may type plain text. */
function dataIn(cell: string): Json {
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === "true";
  try {
    return parseExportedJson(cell.replace(/^(-?\d+),(\d+)$/, "$1.$2"));
  } catch {
    return cell;
  }
}

/** The first release wrote no hints. Its quotes say what is text, as long as nothing has saved the file again. */
function hintsFromQuotes(cells: Map<ExportColumn, Json>, quotedColumns: (ExportColumn | undefined)[]): string[] {
  if (quotedColumns.includes("id") || !quotedColumns.includes("receivedAt")) return [];
  return [...cells].flatMap(([column, cell]) => {
    if (!quotedColumns.includes(column)) return [];
    const data = column === "data" ? dataIn(String(cell)) : undefined;
    return typeof data === "object" && data ? [] : [`${column}:text`, `${column}:cr`];
  });
}

function csvValues(cells: Map<ExportColumn, Json>, quotedColumns: (ExportColumn | undefined)[]): Values {
  const hintsCell = cells.get("csvHints");
  const hints = hintsCell === undefined ? hintsFromQuotes(cells, quotedColumns) : String(hintsCell).split(/\s+/);
  const values: Values = {};
  for (const [column, cell] of cells) {
    const has = (hint: CsvHint): boolean => hints.includes(`${column}:${hint}`);
    let text = String(cell);
    if (!has("cr")) text = text.replace(/\r\n?/g, "\n");
    if (!has("apostrophe")) text = withoutFormulaGuard(text);
    if (has("text")) values[column] = text;
    else if (text) values[column] = column === "data" ? dataIn(text) : text;
  }
  return values;
}

export function wholeNumberIn(value: Json | undefined): number | undefined {
  // A spreadsheet may have grouped its digits, or given it decimals.
  const digits = String(value).replace(/[.,]0{1,2}$|[\s.,'’]/g, "");
  return /^\d{1,15}$/.test(digits) ? Number(digits) : undefined;
}

function textIn(value: Json | undefined): string {
  return typeof value === "object" ? JSON.stringify(value) : String(value ?? "").trim();
}

/** Turns an export's rows into items. It must see every row, and be settled, before it reads the first. */
export class ExportColumns {
  readonly #intake = new Intake({ origin: "imported" });
  /** The export's columns that the file has, by their names in it. */
  readonly #names = new Map<string, ExportColumn>();
  readonly #extra: Columns;
  readonly #dates: DateColumn;

  constructor(
    private readonly format: Source["format"],
    private readonly options: ImportOptions,
  ) {
    this.#extra = new Columns(format, { ...options, dateColumn: undefined });
    this.#dates = new DateColumn(options);
  }

  get mapping(): FileReading["columns"] {
    const own = [...this.#names].filter(([, column]) => !UNSTORED.includes(column));
    return [...own.map(([name, target]) => ({ name, target })), ...this.#extra.mapping];
  }

  see({ line, done, cells, quotedNames = [] }: Row): ExportRow {
    const own = new Map<ExportColumn, Json>();
    const extra: Row["cells"] = [];
    for (const [name, value] of cells) {
      const column = this.#names.get(name) ?? exportColumnNamed(name);
      if (column && !own.has(column)) {
        this.#names.set(name, column);
        own.set(column, value);
      } else extra.push([name, this.format === "csv" ? String(value).trim() : value]);
    }
    const values: Values =
      this.format === "csv"
        ? csvValues(own, quotedNames.map(exportColumnNamed))
        : Object.fromEntries([...own].filter(([, value]) => value !== null));

    this.#extra.see({ line, done, cells: extra });
    for (const column of TIMES) {
      const text = textIn(values[column]);
      if (text && !EXPORTED_TIME.test(text)) this.#dates.see(text, line);
    }
    return { line, values, extra };
  }

  /** Refuses what is ambiguous, and returns notes on what is assumed. */
  settle(): string[] {
    const notes = [...this.#dates.settle(), ...this.#extra.settle()];
    if (this.options.dateColumn) notes.push("An export has its own dates, so dateColumn is not used.");
    return notes;
  }

  identify({ values }: ExportRow): RowIdentity {
    const milliseconds = (value: Json | undefined): number | undefined => {
      const time = this.#time(value);
      return time ? Date.parse(time) : undefined;
    };
    return {
      id: wholeNumberIn(values.id),
      provider: { id: wholeNumberIn(values.providerId), name: values.provider?.toString() },
      receivedAt: milliseconds(values.receivedAt),
      updatedAt: milliseconds(values.updatedAt),
      hasRoundedTimes: TIMES.some((column) => values[column] && !EXPORTED_TIME.test(textIn(values[column]))),
    };
  }

  read(row: ExportRow): ParsedRow | { cause: string } {
    const { line, values } = row;
    const fault = this.#faultOf(values);
    if (fault) return { cause: fault };
    const fields = this.#fieldsOf(row);
    if ("cause" in fields) return fields;
    const result = this.#intake.take(fields.item);
    if ("errors" in result) return { cause: describeInvalidRow(result.errors) };
    const { item, received } = result;

    const checksum = textIn(values.checksum).toLowerCase();
    const isEdited = checksum ? checksum !== checksumOf(received) : undefined;
    item.generatedKey = TRUE.test(textIn(values.generatedKey));
    // An event with a link, such as an alert, was never merged with other items that have that link.
    if (isEdited === false && !values.story) item.story = undefined;

    const isFromCsv = this.format === "csv";
    const columns = [...this.#names.values()];
    const { id: _id, ...identity } = this.identify(row);
    return {
      ...identity,
      line,
      item,
      missingFields: isFromCsv ? CONTENT_FIELDS.filter((field) => !columns.includes(field)) : [],
      read: TRUE.test(textIn(values.read)),
      starred: TRUE.test(textIn(values.starred)),
      isEdited,
      isFromCsv,
    };
  }

  #time(value: Json | undefined): string | undefined {
    const text = textIn(value);
    if (!text) return undefined;
    if (!EXPORTED_TIME.test(text)) return this.#dates.read(text);
    return new Date(text).toJSON() === text && !text.startsWith("0000") ? text : undefined;
  }

  #faultOf(values: Values): string | undefined {
    for (const column of TIMES) {
      if (textIn(values[column]) && !this.#time(values[column])) return notADate(column, textIn(values[column]));
    }
    for (const column of FLAGS) {
      const text = textIn(values[column]);
      if (!TRUE.test(text) && !FALSE.test(text)) return `${column}: ${quoted(text)} is neither true nor false.`;
    }
    return undefined;
  }

  #fieldsOf({ line, values, extra }: ExportRow): { item: object } | { cause: string } {
    const item: Values = {};
    for (const field of ["key", ...CONTENT_FIELDS] as const) {
      const value = values[field];
      if (value === undefined) continue;
      if (field === "publishedAt") item[field] = this.#time(value);
      else item[field] = field === "data" ? value : fieldValue(field, value);
    }
    const added = this.#extra.read({ line, done: 0, cells: extra });
    if ("cause" in added) return added;
    const { data, ...repeated } = added.item;
    const more = [...Object.entries(repeated), ...Object.entries(isObject(data) ? data : {})];
    return withMoreData(item, more as Row["cells"]);
  }
}
