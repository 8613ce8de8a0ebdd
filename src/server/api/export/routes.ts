import { z } from "zod";
import { checksumOf, csvHintsOf, EXPORT_COLUMNS, type ExportColumn } from "../../intake/export-format";
import { AppError } from "../../model/errors";
import { LIMITS } from "../../model/limits";
import type { ItemFilter, Store } from "../../store";
import { parameterReader, readJsonObject } from "../read-request";
import type { Route } from "../route";
import { itemFilter } from "../routers/items";
import { sqlQuery } from "../routers/sql";
import { FORMATS } from "./formats";

const SQL_LIMITS = { maxRows: 10_000_000, seconds: 600 };
const PAGE = 100;

const format = z.enum(["csv", "jsonl"], "must be csv or jsonl").default("csv");

const output = Object.values(FORMATS).map(({ type }) => type);

type Source = { name: string; columns: string[]; batches: AsyncGenerator<unknown[][], unknown> };

/** A failure after the first batch breaks the download off, so that half a file is never taken for a whole one. */
async function download({ name, columns, batches }: Source, extension: keyof typeof FORMATS): Promise<Response> {
  const { head, line } = FORMATS[extension].writer(columns);
  const { value: first, done } = await batches.next();
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(Buffer.from(head + (done ? "" : first.map(line).join("")))),
    async pull(controller): Promise<void> {
      const batch = await batches.next();
      if (!batch.done) controller.enqueue(Buffer.from(batch.value.map(line).join("")));
      else if (batch.value === true)
        throw new AppError("too-large", `An export can have at most ${SQL_LIMITS.maxRows} rows.`);
      else controller.close();
    },
    cancel: async () => void (await batches.return(undefined)),
  });
  const headers = {
    "content-type": `${FORMATS[extension].type}; charset=utf-8`,
    "content-disposition": `attachment; filename="${name}.${extension}"`,
  };
  return new Response(body, { headers });
}

async function* itemRows(store: Store, filter: ItemFilter, isCsv: boolean): AsyncGenerator<unknown[][]> {
  for (let cursor: string | null = ""; cursor !== null; ) {
    const page = await store.read.items({ ...filter, cursor, limit: PAGE, bodies: true });
    const generated = new Set(await store.read.idsWithGeneratedKeys(page.results.map(({ id }) => id)));
    yield page.results.map((item) => {
      const row: Partial<Record<ExportColumn, unknown>> = {
        ...item,
        provider: item.provider.name,
        generatedKey: generated.has(item.id),
        checksum: checksumOf(item),
      };
      if (isCsv) row.csvHints = csvHintsOf(row);
      return EXPORT_COLUMNS.map((column) => row[column]);
    });
    cursor = page.next;
  }
}

const itemsInput = itemFilter.extend({ format });
const sqlInput = sqlQuery.extend({ format });
const [readItemsParameters, readSqlParameters] = [parameterReader(itemsInput), parameterReader(sqlInput)];

export const exportRoutes: Route[] = [
  {
    method: "GET",
    path: "/api/v1/export/items",
    summary: "Download a list or a search as CSV or JSON Lines",
    input: itemsInput,
    output,
    handle({ engine, request }, params): Promise<Response> {
      const { format: extension, ...filter } = itemsInput.parse(readItemsParameters(request, params));
      const batches = itemRows(engine.store, filter, extension === "csv");
      return download({ name: "items", columns: [...EXPORT_COLUMNS], batches }, extension);
    },
  },
  ...(["GET", "POST"] as const).map(
    (method): Route => ({
      method,
      path: "/api/v1/export/sql",
      summary: "Download an SQL result as CSV or JSON Lines",
      access: "read",
      input: sqlInput,
      output,
      async handle({ engine, request }, params): Promise<Response> {
        const given = {
          ...(await readJsonObject(request, LIMITS.requestBytes)),
          ...readSqlParameters(request, params),
        };
        const { format: extension, query } = sqlInput.parse(given);
        const table = await engine.store.console.run(query, { ...SQL_LIMITS, signal: request.signal });
        return download({ name: "query", ...table }, extension);
      },
    }),
  ),
];
