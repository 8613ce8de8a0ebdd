import type { Json } from "@/core";
import { describeFields, type FieldErrors } from "../../model/errors";
import { isObject } from "../../model/json";
import type { FileReading, ImportOptions } from "../../model/views";
import { parseExactJson } from "../json/exact";
import { ambiguous, quoted, unreadable } from "../refusal";
import { DataColumn } from "./data-column";
import { DateColumn } from "./date-column";
import { type Field, fieldNamed, folded } from "./fields";
import type { Row, Source } from "./source";

type Column = { field?: Field; dataName: string; values?: DataColumn };

const MOST_COLUMNS = 10_000;
const MOST_NAMED = 10;
const ATTACHMENT_PROPERTIES = ["url", "type", "title"];

/** A cell that holds a JSON list or object gives that. */
function structured(value: Json): Json {
  if (typeof value !== "string" || !/^[[{]/.test(value)) return value;
  try {
    return parseExactJson(value);
  } catch {
    return value;
  }
}

function listOf(value: Json, separator: RegExp): Json[] {
  const list = structured(value);
  if (typeof list !== "string") return Array.isArray(list) ? list : [list];
  return list.split(separator).flatMap((part) => part.trim() || []);
}

function asText(value: Json): Json {
  return typeof value === "number" || typeof value === "boolean" ? String(value) : value;
}

export function fieldValue(field: Field, value: Json): Json {
  if (field === "tags") return listOf(value, /[,;|]/).map(asText);
  if (field === "attachments") return listOf(value, /,?\s+/).map((url) => (typeof url === "string" ? { url } : url));
  return field === "data" ? structured(value) : asText(value);
}

export function notADate(column: string, text: string): string {
  return `${column}: ${quoted(text)} is not a date. Write it like 2026-01-31 09:30.`;
}

export function describeInvalidRow(errors: FieldErrors): string {
  return `${describeFields(errors).replace(/^(?=has |is )/, "The row ")}.`;
}

/** Puts the cells that fill no field into the item's `data`, unless one would overwrite a value there. */
export function withMoreData<Item extends { data?: Json }>(
  item: Item,
  cells: Row["cells"],
): { item: Item } | { cause: string } {
  if (!cells.length) return { item };
  const { data = {} } = item;
  const entries = new Map(Object.entries(isObject(data) ? data : { data }));
  const given = new Set(entries.keys());
  for (const [name, value] of cells) {
    if (given.has(name)) return { cause: `${quoted(name)} is both a column and a name within data.` };
    if (entries.has(name)) return { cause: `Two columns would fill ${quoted(name)} within data. Rename one of them.` };
    entries.set(name, value);
  }
  return { item: { ...item, data: Object.fromEntries(entries) } };
}

/** "Price" and "PRICE" are one heading. A name such as "unitPrice" was spelled so on purpose. */
function withoutHeadingCase(name: string): string {
  return name.replace(/\p{L}+/gu, (word) => (/\p{Ll}\p{Lu}/u.test(word) ? word : word.toLowerCase()));
}

/** Turns rows into items. It must see every row, and be settled, before it reads the first. */
export class Columns {
  readonly #columns = new Map<string, Column>();
  readonly #dates: DateColumn;
  /** What attachments have beside the properties that are stored. */
  readonly #attachmentExtras = new Set<string>();

  constructor(
    private readonly format: Source["format"],
    private readonly options: ImportOptions,
  ) {
    this.#dates = new DateColumn(options);
  }

  get mapping(): FileReading["columns"] {
    return [...this.#columns].map(([name, { field, dataName }]) => ({ name, target: field ?? `data.${dataName}` }));
  }

  see({ line, cells }: Row): void {
    for (const [name, value] of cells) {
      const { field, values } = this.#column(name);
      if (field === "attachments") this.#seeAttachments(value);
      if (value === "" || typeof value === "object") continue;
      if (field === "publishedAt") this.#dates.see(String(value).trim(), line);
      else values?.see(String(value), line);
    }
  }

  /** Refuses what is ambiguous, and gives notes on what is assumed. */
  settle(): string[] {
    const { dateColumn, decimal } = this.options;
    const columns = [...this.#columns.values()];
    if (dateColumn && !columns.some(({ field }) => field === "publishedAt"))
      throw ambiguous("dateColumn", `There is no column ${quoted(dateColumn)}.`, "Set dateColumn to a column's name.");
    const marks = new Set(columns.flatMap(({ values }) => values?.marks ?? []));
    const agreed = marks.size === 1 ? [...marks][0] : undefined;
    const notes = [...this.#dates.settle(), ...columns.flatMap(({ values }) => values?.settle(decimal, agreed) ?? [])];
    const extras = [...this.#attachmentExtras].map(quoted).join(", ");
    if (extras) notes.push(`An attachment keeps only its url, type and title. These are left out: ${extras}.`);
    return notes;
  }

  read({ cells }: Row): { item: Partial<Record<Field, Json>> } | { cause: string } {
    const item: Partial<Record<Field, Json>> = {};
    const rest: [string, Json][] = [];
    for (const [name, value] of cells) {
      const { field, dataName, values } = this.#column(name);
      if ((field || values) && (value === "" || value === null)) continue;
      if (!field || field in item) rest.push([dataName, values ? values.read(String(value)) : value]);
      else if (field === "publishedAt" && typeof value !== "object") {
        const date = this.#dates.read(String(value).trim());
        if (!date) return { cause: notADate(name, String(value)) };
        item.publishedAt = date;
      } else item[field] = fieldValue(field, value);
    }
    return withMoreData(item, rest);
  }

  #seeAttachments(value: Json): void {
    const list = structured(value);
    for (const name of [list].flat().filter(isObject).flatMap(Object.keys)) {
      if (!ATTACHMENT_PROPERTIES.includes(name) && this.#attachmentExtras.size < MOST_NAMED)
        this.#attachmentExtras.add(name);
    }
  }

  #column(name: string): Column {
    const known = this.#columns.get(name);
    if (known) return known;
    if (this.#columns.size === MOST_COLUMNS)
      throw unreadable(`The file has more than ${MOST_COLUMNS} different columns, which is the limit.`);
    const { dateColumn } = this.options;
    let field = fieldNamed(name);
    if (dateColumn && folded(name) === folded(dateColumn)) field = "publishedAt";
    else if (dateColumn && field === "publishedAt") field = undefined;
    // JSON says what type each value has.
    const isCsv = this.format === "csv";
    const values = isCsv && !field ? new DataColumn(name) : undefined;
    const column = { field, dataName: isCsv ? withoutHeadingCase(name) : name, values };
    this.#columns.set(name, column);
    return column;
  }
}
