// Compares a row of an export with the item that is stored under its key. These functions decide whether the two are
// the same item, and if so, which version wins. They do not touch the database.
import { isDeepStrictEqual } from "node:util";
import { sanitise } from "../../content/sanitise";
import { isUnsafeUrl } from "../../content/urls";
import {
  CONTENT_FIELDS,
  type ContentField,
  type ExportedItem,
  type ItemContent,
  isSameProvider,
  isSameTime,
  withFormulaGuard,
} from "../../intake/export-format";
import { valueAt } from "../../model/json";

/** Excel cuts a cell's text off after this many characters. */
const SPREADSHEET_CELL_LENGTH = 32_767;

/** The stored item that a row is compared with. Times are in milliseconds since 1970. */
export type StoredVersion = { content: ItemContent; receivedAt: number; updatedAt: number; importedAt?: number };

/**
 * What to do with a row. `hasIgnoredDifferences` is true if some fields differ only in ways that come from saving the
 * file in a spreadsheet or an editor. Those fields keep their stored values.
 */
type MergeDecision =
  /** Copy these fields from the row into the stored item. */
  | { action: "update"; fields: ContentField[]; hasIgnoredDifferences: boolean }
  /** The row has nothing new. */
  | { action: "keep"; hasIgnoredDifferences: boolean }
  /** The stored item has changed since the export, and nobody has edited the row, so the stored item stays. */
  | { action: "outdated" }
  /** Either version could be the right one, so the row is skipped and reported. */
  | { action: "conflict"; cause: string };

/** Returns a stored field as an export would have it: without any markup or URLs that could run code. */
function asExported(field: ContentField, content: ItemContent): unknown {
  const { html, url, attachments } = content;
  if (field === "html") return html && sanitise(html, url);
  if (field === "url") return url && !isUnsafeUrl(url) ? url : undefined;
  if (field !== "attachments") return content[field];
  return attachments
    ?.filter((attachment) => !isUnsafeUrl(attachment.url))
    .map((attachment) => Object.fromEntries(Object.entries(attachment).filter(([, value]) => value !== null)));
}

/** Whether a row's field differs both from the stored value and from the exported form of that value. */
function isDifferent(field: ContentField, { item }: ExportedItem, { content }: StoredVersion): boolean {
  const value = item[field] ?? undefined;
  return !isDeepStrictEqual(value, content[field]) && !isDeepStrictEqual(value, asExported(field, content));
}

/** Returns a value as the text of a CSV cell, with its line endings normalised. */
function toCellText(value: unknown): string {
  if (value == null) return "";
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return withFormulaGuard(text).replace(/\r\n?/g, "\n");
}

/** Whether merely opening and saving the file in a spreadsheet could have turned the `stored` text into `cell`. */
function isResavedText(cell: string, stored: string): boolean {
  if (cell === stored || cell.normalize() === stored.normalize()) return true;
  // A spreadsheet changes the case of booleans, reformats numbers and cuts off long text.
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === stored.toLowerCase();
  if (cell.trim() && stored.trim() && Number(cell) === Number(stored)) return true;
  if (Math.abs(cell.length - SPREADSHEET_CELL_LENGTH) < 10 && stored.startsWith(cell)) return true;
  // Saving in a legacy encoding writes a question mark for each character that the encoding lacks.
  return (
    cell.length === stored.length &&
    cell.split("").every((unit, at) => unit === stored[at] || (unit === "?" && stored.charCodeAt(at) > 127))
  );
}

/** Whether a field differs only because the file was saved again, and not because somebody edited the field. */
function isOnlyResaved(field: ContentField, row: ExportedItem, { content }: StoredVersion): boolean {
  if (field === "publishedAt") {
    return isSameTime(Date.parse(row.item[field] ?? ""), Date.parse(content[field] ?? ""), row.hasRoundedTimes);
  }
  if (!row.isFromCsv || row.isEdited === false) return false;
  return isResavedText(toCellText(row.item[field]), toCellText(asExported(field, content)));
}

/** Returns the content fields that the file has columns for. */
function fieldsIn({ missingFields }: ExportedItem): ContentField[] {
  return CONTENT_FIELDS.filter((field) => !missingFields.includes(field));
}

/**
 * Says whether the row's version is older or newer than the stored version. A row without `updatedAt` is dated by its
 * `receivedAt`, since an item's `updatedAt` starts out as that time and can only get later.
 */
function relativeAge(row: ExportedItem, stored: StoredVersion): "older" | "same" | "newer" {
  const time = row.updatedAt ?? row.receivedAt;
  if (time === undefined || isSameTime(time, stored.updatedAt, row.hasRoundedTimes)) return "same";
  return time < stored.updatedAt ? "older" : "newer";
}

/** Whether the row's checksum shows that it is unedited, and its `updatedAt` shows that it is the stored version. */
function isUneditedCopy(row: ExportedItem, stored: StoredVersion): boolean {
  return row.isEdited === false && row.updatedAt !== undefined && relativeAge(row, stored) === "same";
}

/**
 * Whether the stored item was imported from this row by the app's first release. That release did not recognise
 * exports, so it put the row's `receivedAt` into the item's `data`, like any other unknown column.
 */
export function wasImportedAsOrdinaryRow(
  { receivedAt, hasRoundedTimes }: ExportedItem,
  stored: StoredVersion,
): boolean {
  const timeInData = valueAt(stored.content.data, ["receivedAt"]);
  if (receivedAt === undefined || typeof timeInData !== "string") return false;
  return isSameTime(receivedAt, Date.parse(timeInData), hasRoundedTimes);
}

/**
 * Whether a stored item is the item that the row was exported from, or an imported copy of it. The alternative is an
 * unrelated item, from another provider, that happens to have the same key. The main evidence is `receivedAt`, which an
 * item keeps through every change and every import.
 */
export function isSameItem(
  row: ExportedItem,
  stored: StoredVersion & { key: string },
  target: { id: number; name: string },
): boolean {
  const { receivedAt } = row;
  if (receivedAt !== undefined && isSameTime(receivedAt, stored.receivedAt, row.hasRoundedTimes)) {
    // The same `receivedAt` is enough, unless the row is unedited and has the stored `updatedAt`. Such a row must also
    // have the same content, because two providers can receive the same key at the same moment. HTML is not compared,
    // because another release may have sanitised it differently.
    if (!isUneditedCopy(row, stored)) return true;
    return fieldsIn(row).every((field) => field === "html" || !isDifferent(field, row, stored));
  }
  // The item under this key is not this row's, since another row of the file has the same key and has priority for it.
  if (row.isKeyTakenByOtherRow && stored.key === row.item.key) return false;
  if (receivedAt === undefined || wasImportedAsOrdinaryRow(row, stored)) return true;
  // The row came from this very provider, and the stored item did not come from an export. So the item was deleted
  // after the export and then posted again, which gave it a new `receivedAt`.
  if (stored.importedAt === undefined && isSameProvider(row.provider, target)) return true;
  // An earlier import found the row's `receivedAt` to be in the future, and stored the time of that import instead.
  // So the two times differ although this is the same item.
  if (stored.importedAt === stored.receivedAt && receivedAt > stored.receivedAt) return true;
  return fieldsIn(row).every((field) => !isDifferent(field, row, stored));
}

/**
 * Whether a row without a checksum might differ from the stored item for another reason than an edit. It could be an
 * older version, if it has no `updatedAt` and the stored item was itself imported. Or its HTML could have been
 * sanitised differently, if sanitising changes the stored HTML.
 */
function isEditUncertain(row: ExportedItem, stored: StoredVersion, changedFields: ContentField[]): boolean {
  if (row.isEdited !== undefined || row.receivedAt === undefined) return false;
  if (row.updatedAt === undefined && stored.importedAt !== undefined) return true;
  return changedFields.includes("html") && asExported("html", stored.content) !== stored.content.html;
}

/** Decides what to do with a row that `isSameItem` has matched to a stored item. */
export function decideMerge(row: ExportedItem, stored: StoredVersion): MergeDecision {
  if (isUneditedCopy(row, stored)) return { action: "keep", hasIgnoredDifferences: false };
  const differing = fieldsIn(row).filter((field) => isDifferent(field, row, stored));
  const fields = differing.filter((field) => !isOnlyResaved(field, row, stored));
  const hasIgnoredDifferences = fields.length < differing.length;
  if (!fields.length) return { action: "keep", hasIgnoredDifferences };

  const age = relativeAge(row, stored);
  if (age === "newer") return { action: "update", fields, hasIgnoredDifferences };
  if (row.isEdited === false) return { action: "outdated" };

  const conflict = (reason: string): MergeDecision => ({
    action: "conflict",
    cause: `It differs from the stored item in ${fields.join(", ")}, and ${reason}. Export it again, and edit that.`,
  });
  if (age === "older") return conflict("that item may be newer");
  if (isEditUncertain(row, stored, fields)) return conflict("does not say which is newer");
  return { action: "update", fields, hasIgnoredDifferences };
}
