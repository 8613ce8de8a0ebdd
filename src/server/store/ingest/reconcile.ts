// Decides what a row of an export means for the item that is stored under its key. Nothing here touches the store.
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

/** Times are in milliseconds since 1970. */
export type StoredVersion = { content: ItemContent; receivedAt: number; updatedAt: number; importedAt?: number };

export type Decision =
  | { action: "update"; fields: ContentField[]; spared: boolean }
  /** `spared` says that some fields differ only as a spreadsheet or an editor would make them, and stay as they are. */
  | { action: "keep"; spared: boolean }
  /** The item has changed since the export, and nobody has edited the row. */
  | { action: "outdated" }
  | { action: "conflict"; cause: string };

/** The most characters that Excel keeps of a cell. */
const SPREADSHEET_CELL_LENGTH = 32_767;

/** A field as an export has it: without the markup and the addresses that could run code. */
function asExported(field: ContentField, content: ItemContent): unknown {
  const { html, url, attachments } = content;
  if (field === "html") return html && sanitise(html, url);
  if (field === "url") return url && !isUnsafeUrl(url) ? url : undefined;
  if (field !== "attachments") return content[field];
  return attachments
    ?.filter((attachment) => !isUnsafeUrl(attachment.url))
    .map((attachment) => Object.fromEntries(Object.entries(attachment).filter(([, value]) => value !== null)));
}

function differs(field: ContentField, { item }: ExportedItem, { content }: StoredVersion): boolean {
  const value = item[field] ?? undefined;
  return !isDeepStrictEqual(value, content[field]) && !isDeepStrictEqual(value, asExported(field, content));
}

function cellOf(value: unknown): string {
  const text = typeof value === "string" ? value : value == null ? "" : JSON.stringify(value);
  return withFormulaGuard(text).replace(/\r\n?/g, "\n");
}

/** Whether a cell holds what saving the stored value from a spreadsheet could have made of it. */
function isResaved(cell: string, stored: string): boolean {
  if (cell === stored || cell.normalize() === stored.normalize()) return true;
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === stored.toLowerCase();
  if (cell.trim() && stored.trim() && Number(cell) === Number(stored)) return true;
  if (Math.abs(cell.length - SPREADSHEET_CELL_LENGTH) < 10 && stored.startsWith(cell)) return true;
  // A code page has a question mark for each character that it lacks.
  return (
    cell.length === stored.length &&
    cell.split("").every((unit, at) => unit === stored[at] || (unit === "?" && stored.charCodeAt(at) > 127))
  );
}

function isOnlyResaved(field: ContentField, row: ExportedItem, { content }: StoredVersion): boolean {
  if (field === "publishedAt")
    return isSameTime(Date.parse(row.item[field] ?? ""), Date.parse(content[field] ?? ""), row.hasRoundedTimes);
  return (
    row.isFromCsv && row.isEdited !== false && isResaved(cellOf(row.item[field]), cellOf(asExported(field, content)))
  );
}

function fieldsIn({ missingFields }: ExportedItem): ContentField[] {
  return CONTENT_FIELDS.filter((field) => !missingFields.includes(field));
}

/** An item that was never changed has the time of its receipt, so that is the least that a row's version can be. */
function ageOf(row: ExportedItem, stored: StoredVersion): "older" | "same" | "newer" {
  const time = row.updatedAt ?? row.receivedAt;
  if (time === undefined || isSameTime(time, stored.updatedAt, row.hasRoundedTimes)) return "same";
  return time < stored.updatedAt ? "older" : "newer";
}

/** The first release imported an export as any other file, and so put the row's time of receipt into `data`. */
export function wasImportedAsOrdinaryRow(
  { receivedAt, hasRoundedTimes }: ExportedItem,
  stored: StoredVersion,
): boolean {
  const time = valueAt(stored.content.data, ["receivedAt"]);
  return (
    receivedAt !== undefined && typeof time === "string" && isSameTime(receivedAt, Date.parse(time), hasRoundedTimes)
  );
}

/**
 * Whether a stored item is the one that the row was exported from, or a copy of it, and not another provider's item
 * that has the same key. An item keeps the time of its receipt through every change and every import, so that tells.
 */
export function isSameItem(
  row: ExportedItem,
  stored: StoredVersion & { key: string },
  target: { id: number; name: string },
): boolean {
  const { receivedAt } = row;
  if (receivedAt !== undefined && isSameTime(receivedAt, stored.receivedAt, row.hasRoundedTimes)) {
    // Two providers can receive one key at the same moment. HTML proves nothing, since a release may sanitise it anew.
    const mustMatch = row.isEdited === false && row.updatedAt !== undefined && ageOf(row, stored) === "same";
    return !mustMatch || fieldsIn(row).every((field) => field === "html" || !differs(field, row, stored));
  }
  if (row.yieldsKey && stored.key === row.item.key) return false;
  if (receivedAt === undefined || wasImportedAsOrdinaryRow(row, stored)) return true;
  // The target's own item was deleted after the export, and its key was posted again.
  if (stored.importedAt === undefined && isSameProvider(row.provider, target)) return true;
  // An earlier import found the row's time in the future, and stored its own in place of it.
  if (stored.importedAt === stored.receivedAt && receivedAt > stored.receivedAt) return true;
  return fieldsIn(row).every((field) => !differs(field, row, stored));
}

export function decide(row: ExportedItem, stored: StoredVersion): Decision {
  const age = ageOf(row, stored);
  if (age === "same" && row.isEdited === false && row.updatedAt !== undefined) return { action: "keep", spared: false };
  const differing = fieldsIn(row).filter((field) => differs(field, row, stored));
  const fields = differing.filter((field) => !isOnlyResaved(field, row, stored));
  const spared = fields.length < differing.length;
  if (!fields.length) return { action: "keep", spared };
  if (age === "newer") return { action: "update", fields, spared };
  if (row.isEdited === false) return { action: "outdated" };

  const differences = `It differs from the stored item in ${fields.join(", ")}`;
  if (age === "older")
    return { action: "conflict", cause: `${differences}, and that item may be newer. Export it again, and edit that.` };
  // Without a checksum, the row may as well be an older version of an imported item, or its HTML sanitised differently.
  const isUncertain =
    row.isEdited === undefined &&
    row.receivedAt !== undefined &&
    ((row.updatedAt === undefined && stored.importedAt !== undefined) ||
      (fields.includes("html") && asExported("html", stored.content) !== stored.content.html));
  if (!isUncertain) return { action: "update", fields, spared };
  return {
    action: "conflict",
    cause: `${differences}, and does not say which is newer. Export it again, and edit that.`,
  };
}
