// Streams a list of items, or the result of an SQL query, as a CSV or JSON Lines download.
import { z } from "zod";
import {
  checksumOf,
  csvHintsOf,
  EXPORT_COLUMNS,
  type ExportColumn,
  withFormulaGuard,
} from "../../intake/export-format";
import { AppError } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { ListedItem, Page } from "../../model/views";
import type { ItemFilter, Store } from "../../store";
import { parameterReader, readJsonObject } from "../read-request";
import type { Route } from "../route";
import { itemFilter } from "../routers/items";
import { sqlQuery } from "../routers/sql";

const SQL_LIMITS = { maxRows: 10_000_000, seconds: 600 };
const ITEMS_PER_READ = 100;

type Table = {
  /** The name of the downloaded file, without its extension. */
  name: string;
  columns: string[];
  /** Yields the rows in batches. It returns true at the end if rows were left out because there were too many. */
  batches: AsyncGenerator<unknown[][], unknown>;
};

type TableWriter = { header: string; line(row: unknown[]): string };

/** Text is always quoted. Otherwise a spreadsheet that expects another separator could split it into several cells. */
function csvCell(value: unknown): string {
  if (value == null) return "";
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return `"${withFormulaGuard(text).replaceAll('"', '""')}"`;
}

function csvLine(cells: unknown[]): string {
  return `${cells.map(csvCell).join(",")}\r\n`;
}

function csvWriter(columns: string[]): TableWriter {
  // Without the byte-order mark, Excel would read the file in the system's code page instead of UTF-8.
  return { header: `\ufeff${csvLine(columns)}`, line: csvLine };
}

/**
 * Renames repeated columns, so that a second `id` becomes `id_2`. An SQL result can have two columns with one name, but
 * a JSON object cannot.
 */
function uniqueNames(columns: string[]): string[] {
  const taken = new Set<string>();
  for (const column of columns) {
    let name = column;
    for (let number = 2; taken.has(name); number++) name = `${column}_${number}`;
    taken.add(name);
  }
  return [...taken];
}

function jsonLinesWriter(columns: string[]): TableWriter {
  const names = uniqueNames(columns);
  function line(row: unknown[]): string {
    const object = Object.fromEntries(names.map((name, index) => [name, row[index]]));
    return `${JSON.stringify(object)}\n`;
  }
  return { header: "", line };
}

const FORMATS = {
  csv: { type: "text/csv", createWriter: csvWriter },
  jsonl: { type: "application/x-ndjson", createWriter: jsonLinesWriter },
};

const MEDIA_TYPES = Object.values(FORMATS).map(({ type }) => type);

/**
 * Streams a table as a file. The first batch is read before the response starts, so an early failure becomes an error
 * response. A later failure aborts the download, so that the client cannot mistake half a file for a whole one.
 */
async function download({ name, columns, batches }: Table, format: keyof typeof FORMATS): Promise<Response> {
  const { type, createWriter } = FORMATS[format];
  const { header, line } = createWriter(columns);
  const linesOf = (rows: unknown[][]): string => rows.map(line).join("");

  const first = await batches.next();
  const body = new ReadableStream({
    start(controller): void {
      const firstLines = first.done ? "" : linesOf(first.value);
      controller.enqueue(Buffer.from(header + firstLines));
    },
    async pull(controller): Promise<void> {
      const batch = await batches.next();
      if (!batch.done) return controller.enqueue(Buffer.from(linesOf(batch.value)));
      const isTruncated = batch.value === true;
      if (isTruncated) throw new AppError("too-large", `An export can have at most ${SQL_LIMITS.maxRows} rows.`);
      controller.close();
    },
    async cancel(): Promise<void> {
      await batches.return(undefined);
    },
  });
  const headers = {
    "content-type": `${type}; charset=utf-8`,
    "content-disposition": `attachment; filename="${name}.${format}"`,
  };
  return new Response(body, { headers });
}

/** Yields the matching items page by page, as rows whose cells are in the order of `EXPORT_COLUMNS`. */
async function* itemRows(store: Store, filter: ItemFilter, isCsv: boolean): AsyncGenerator<unknown[][]> {
  let cursor: string | null = "";
  while (cursor !== null) {
    const page: Page<ListedItem> = await store.read.items({ ...filter, cursor, limit: ITEMS_PER_READ, bodies: true });
    const ids = page.results.map(({ id }) => id);
    const idsWithGeneratedKeys = new Set(await store.read.idsWithGeneratedKeys(ids));
    yield page.results.map((item) => {
      const row: Partial<Record<ExportColumn, unknown>> = {
        ...item,
        provider: item.provider.name,
        generatedKey: idsWithGeneratedKeys.has(item.id),
        checksum: checksumOf(item),
      };
      if (isCsv) row.csvHints = csvHintsOf(row);
      return EXPORT_COLUMNS.map((column) => row[column]);
    });
    cursor = page.next;
  }
}

const formatInput = z.enum(["csv", "jsonl"], "must be csv or jsonl").default("csv");
const itemsInput = itemFilter.extend({ format: formatInput });
const sqlInput = sqlQuery.extend({ format: formatInput });

const readItemsParameters = parameterReader(itemsInput);
const readSqlParameters = parameterReader(sqlInput);

const itemsExportRoute: Route = {
  method: "GET",
  path: "/api/v1/export/items",
  summary: "Download a list or a search as CSV or JSON Lines",
  input: itemsInput,
  output: MEDIA_TYPES,
  handle({ engine, request }, params): Promise<Response> {
    const { format, ...filter } = itemsInput.parse(readItemsParameters(request, params));
    const batches = itemRows(engine.store, filter, format === "csv");
    return download({ name: "items", columns: [...EXPORT_COLUMNS], batches }, format);
  },
};

function sqlExportRoute(method: "GET" | "POST"): Route {
  return {
    method,
    path: "/api/v1/export/sql",
    summary: "Download an SQL result as CSV or JSON Lines",
    access: "read",
    input: sqlInput,
    output: MEDIA_TYPES,
    async handle({ engine, request }, params): Promise<Response> {
      const body = await readJsonObject(request, LIMITS.requestBytes);
      const { format, query } = sqlInput.parse({ ...body, ...readSqlParameters(request, params) });
      const result = await engine.store.console.run(query, { ...SQL_LIMITS, signal: request.signal });
      return download({ name: "query", ...result }, format);
    },
  };
}

export const exportRoutes: Route[] = [itemsExportRoute, sqlExportRoute("GET"), sqlExportRoute("POST")];
