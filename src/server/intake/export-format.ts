// What an export of items holds. The code that writes one and the code that reads it back both go by this file.
import { hash } from "node:crypto";
import type { PreparedItem } from "./prepare";
import type { ValidItem } from "./validate";

/** An item's fields, apart from its key. */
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

/** Scripts may count columns, so new ones go at the end. The first release had those up to `starred`. */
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

/** Lets an import tell a row that was edited from one that is only out of date. */
export function checksumOf(content: ItemContent): string {
  const json = JSON.stringify(CONTENT_FIELDS.map((field) => content[field] ?? null));
  // The letter keeps a spreadsheet from taking it for a number.
  return `c${hash("sha256", json, "hex").slice(0, 16)}`;
}

/** What a spreadsheet would take for the start of a formula, also after blanks and in full-width forms. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

export function withFormulaGuard(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function withoutFormulaGuard(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell.slice(1)) ? cell.slice(1) : cell;
}

/**
 * What a CSV cell cannot say about its own text, or would no longer say once a spreadsheet had saved it. The column
 * `csvHints` lists those that apply to a row, as in `title:apostrophe data:text`.
 */
const CSV_HINTS = {
  /** It is text, although the cell is empty, or is in the column `data`, which otherwise holds JSON. */
  text: (text: string, column: string) => text === "" || column === "data",
  /** The apostrophe at its start is its own, and not a formula guard. */
  apostrophe: (text: string) => withoutFormulaGuard(text) !== text,
  /** Its carriage returns are its own, and not the line ends of an editor. */
  cr: (text: string) => text.includes("\r"),
};

export type CsvHint = keyof typeof CSV_HINTS;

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

/** The provider that an item was exported from. Exports of the first release have no `id`. */
export type SourceProvider = { id?: number; name?: string };

export function isSameProvider(source: SourceProvider, provider: { id: number; name: string }): boolean {
  return source.name === provider.name && (source.id ?? provider.id) === provider.id;
}

/** One row of an export, as the store takes it. Times are in milliseconds since 1970. */
export type ExportedItem = {
  line: number;
  item: PreparedItem;
  provider: SourceProvider;
  /** The keys that it may be stored under, the best first. There are several because another item may have its own. */
  keys: string[];
  /** Another row of the file has the same key, and has the first claim to it. */
  yieldsKey: boolean;
  /** The fields whose columns were deleted from the file. It says nothing about these. */
  missingFields: ContentField[];
  receivedAt?: number;
  updatedAt?: number;
  /** A spreadsheet has rewritten its times, and may have dropped their seconds. */
  hasRoundedTimes: boolean;
  read: boolean;
  starred: boolean;
  /** Whether its content was changed after the export. It is unknown if the row has no checksum. */
  isEdited?: boolean;
  isFromCsv: boolean;
};

export function isSameTime(one: number, other: number, isRounded: boolean): boolean {
  return isRounded ? Math.abs(one - other) < 60_000 : one === other;
}
