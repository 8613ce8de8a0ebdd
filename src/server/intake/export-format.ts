// Defines the format of an export of items. It is shared by the code that writes exports (api/routes/export.ts) and the
// code that imports them again (files/export and store/writes/reimport.ts).
import { hash } from "node:crypto";
import { MINUTE_MS } from "@/common/time";
import type { PreparedItem } from "./prepare";
import type { ValidItem } from "./validate";

/**
 * An item's fields, apart from its key. Adding a field here is not enough: it would shift the later columns of an
 * export and change every checksum. Change `EXPORT_COLUMNS` and `checksumOf` with it, as docs/architecture.md
 * describes.
 */
export const CONTENT_FIELDS = [
  "title",
  "summary",
  "text",
  "html",
  "url",
  "author",
  "source",
  "originator",
  "tags",
  "attachments",
  "data",
  "series",
  "publishedAt",
] as const satisfies (keyof ValidItem)[];

export type ContentField = (typeof CONTENT_FIELDS)[number];
export type ItemContent = { [Field in ContentField]?: ValidItem[Field] };

/**
 * The columns of an export, in order. Users' scripts may rely on their positions, so add new columns at the end. The
 * first release had the columns up to and including `starred`.
 */
export const EXPORT_COLUMNS = [
  "id",
  "provider",
  "key",
  ...CONTENT_FIELDS,
  "receivedAt",
  "read",
  "starred",
  "updatedAt",
  "providerId",
  "generatedKey",
  "story",
  "checksum",
  "csvHints",
] as const;

export type ExportColumn = (typeof EXPORT_COLUMNS)[number];

/**
 * Returns a checksum of an item's content. An import uses it to distinguish a row that someone has edited from a row
 * that differs from the stored item only because the export is old.
 */
export function checksumOf(content: ItemContent): string {
  const json = JSON.stringify(CONTENT_FIELDS.map((field) => content[field] ?? null));
  // The leading letter stops a spreadsheet from reading the checksum as a number.
  return `c${hash("sha256", json, "hex").slice(0, 16)}`;
}

/** Matches text that a spreadsheet would run as a formula. Leading spaces and full-width signs do not prevent that. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** Puts an apostrophe before text that looks like a formula, so that a spreadsheet shows it and does not run it. */
export function withFormulaGuard(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function withoutFormulaGuard(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell.slice(1)) ? cell.slice(1) : cell;
}

/**
 * Some values cannot be recovered from their CSV cell alone, especially after a spreadsheet has saved the file. The
 * `csvHints` column therefore lists hints for the row's cells, as in `title:apostrophe data:text`. Each function here
 * tests whether a value needs its hint.
 */
const CSV_HINTS = {
  /** The value is a string. Without this hint, an empty cell means no value, and a `data` cell is parsed as JSON. */
  text: (text: string, column: string) => text === "" || column === "data",
  /** The leading apostrophe is part of the value, and was not added by `withFormulaGuard`. */
  apostrophe: (text: string) => withoutFormulaGuard(text) !== text,
  /** The carriage returns are part of the value, and are not line ends that an editor added. */
  cr: (text: string) => text.includes("\r"),
};

export type CsvHint = keyof typeof CSV_HINTS;

/** Returns the `csvHints` cell for a row, or undefined if none of its values needs a hint. */
export function csvHintsOf(row: Partial<Record<ExportColumn, unknown>>): string | undefined {
  const hints: string[] = [];
  for (const column of EXPORT_COLUMNS) {
    const value = row[column];
    if (typeof value !== "string") continue;
    for (const [hint, applies] of Object.entries(CSV_HINTS)) {
      if (applies(value, column)) hints.push(`${column}:${hint}`);
    }
  }
  return hints.join(" ") || undefined;
}

/** The provider that an item was exported from. Exports from the first release have no `id`. */
export type SourceProvider = { id?: number; name?: string };

/** Whether a row was exported from `provider`. The names must match, and so must the ids if the export has one. */
export function isSameProvider(source: SourceProvider, provider: { id: number; name: string }): boolean {
  return source.name === provider.name && (source.id ?? provider.id) === provider.id;
}

/** One row of an export, ready for the store to import. Times are in milliseconds since 1970. */
export type ExportedItem = {
  line: number;
  item: PreparedItem;
  provider: SourceProvider;
  /**
   * The keys that the item may be stored under, best first. Its own key normally comes first, and the others, such as
   * `key#id`, are for when another item has that key.
   */
  keys: string[];
  /** True if another row of the file has the same key and has priority for it. */
  isKeyTakenByOtherRow: boolean;
  /** The fields whose columns were deleted from the file. The import leaves their stored values unchanged. */
  missingFields: ContentField[];
  receivedAt?: number;
  updatedAt?: number;
  /** True if a spreadsheet has reformatted the row's times, which may have dropped their seconds. */
  hasRoundedTimes: boolean;
  read: boolean;
  starred: boolean;
  /** Whether someone changed the row's content after the export. Undefined if the row has no checksum. */
  isEdited?: boolean;
  isFromCsv: boolean;
};

/**
 * Compares two times in milliseconds. With `isRounded`, which means that a spreadsheet may have dropped the seconds of
 * one, any difference of less than a minute is ignored.
 */
export function isSameTime(one: number, other: number, isRounded: boolean): boolean {
  return isRounded ? Math.abs(one - other) < MINUTE_MS : one === other;
}
