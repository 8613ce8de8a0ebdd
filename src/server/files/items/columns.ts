import type { Json } from "@/core";
import { isObject } from "../../model/json";
import type { FileReading, ImportOptions } from "../../model/views";
import { withExactNumbers } from "../json/exact";
import { ambiguous, quoted, unreadable } from "../refusal";
import { DataColumn } from "./data-column";
import { DateColumn } from "./date-column";
import { type Field, fieldNamed, folded } from "./fields";
import type { Row, Source } from "./source";

type Column = { field?: Field; dataName: string; values?: DataColumn };

const MOST_COLUMNS = 10_000;

/** A cell that holds a JSON list or object gives that. */
function structured(value: Json): Json {
  if (typeof value !== "string" || !/^[[{]/.test(value)) return value;
  try {
    return JSON.parse(withExactNumbers(value));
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

function fieldValue(field: Field, value: Json): Json {
  if (field === "tags") return listOf(value, /[,;|]/).map(asText);
  if (field === "attachments") return listOf(value, /,?\s+/).map((url) => (typeof url === "string" ? { url } : url));
  return field === "data" ? structured(value) : asText(value);
}

/** "Price" and "PRICE" are one heading. A name such as "unitPrice" was spelled so on purpose. */
function withoutHeadingCase(name: string): string {
  return name.replace(/\p{L}+/gu, (word) => (/\p{Ll}\p{Lu}/u.test(word) ? word : word.toLowerCase()));
}

/** Turns rows into items. It must see every row, and be settled, before it reads the first. */
export class Columns {
  readonly #columns = new Map<string, Column>();
  readonly #dates: DateColumn;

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
    return [...this.#dates.settle(), ...columns.flatMap(({ values }) => values?.settle(decimal, agreed) ?? [])];
  }

  read({ cells }: Row): { item: object } | { cause: string } {
    const item: Partial<Record<Field, Json>> = {};
    const rest: [string, Json][] = [];
    for (const [name, value] of cells) {
      const { field, dataName, values } = this.#column(name);
      if ((field || values) && (value === "" || value === null)) continue;
      if (!field || field in item) rest.push([dataName, values ? values.read(String(value)) : value]);
      else if (field === "publishedAt" && typeof value !== "object") {
        const date = this.#dates.read(String(value).trim());
        if (!date) return { cause: `${name}: ${quoted(String(value))} is not a date. Write it like 2026-01-31 09:30.` };
        item.publishedAt = date;
      } else item[field] = fieldValue(field, value);
    }
    if (!rest.length) return { item };
    const { data = {} } = item;
    const given = Object.entries(isObject(data) ? data : { data });
    const clash = rest.find(([name]) => isObject(data) && Object.hasOwn(data, name));
    if (clash) return { cause: `${quoted(clash[0])} is both a column and a name within data.` };
    return { item: { ...item, data: Object.fromEntries([...given, ...rest]) } };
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
