import { z } from "zod";
import { importItems, previewImport } from "../../engine/imports/items";
import { exportOpml, importOpml } from "../../engine/imports/opml";
import { LIMITS } from "../../model/limits";
import { FEED_PLUGIN } from "../feed-plugin";
import { id, timezone } from "../inputs";
import * as answers from "../openapi/answers";
import { parameterReader, readFile } from "../read-request";
import type { Route } from "../route";

const OPML_TYPE = "text/x-opml";
const SEPARATOR_NAMES: Record<string, string> = { comma: ",", semicolon: ";", tab: "\t" };

const flag = z.boolean("must be true or false").default(false);
const encoding = z.string().max(40).optional().describe("Such as windows-1252, for a file that is not Unicode");

const opmlInput = z.object({ paused: flag.describe("Add the feeds paused"), encoding });

const importInput = z.object({
  id,
  preview: flag.describe("Store nothing, and tell how the file would be read"),
  encoding,
  separator: z
    .string()
    .regex(/^([^"\r\n]|comma|semicolon|tab)$/, "must be one character, or comma, semicolon or tab")
    .transform((name) => SEPARATOR_NAMES[name] ?? name)
    .optional(),
  headerLine: z.int("must be a line's number").min(1, "must be a line's number").optional(),
  dateColumn: z.string().optional().describe("The column that fills publishedAt"),
  dateOrder: z.enum(["dmy", "mdy", "ymd"], "must be dmy, mdy or ymd").optional(),
  decimal: z.enum(["point", "comma"], "must be point or comma").optional(),
  timezone: timezone.optional().describe("The zone of dates that name none"),
});

const readOpmlParameters = parameterReader(opmlInput);
const readImportParameters = parameterReader(importInput);

export const fileRoutes: Route[] = [
  {
    method: "POST",
    path: "/api/v1/opml",
    summary: "Add the feeds of an OPML file, which is the body",
    input: opmlInput,
    takes: [OPML_TYPE],
    gives: answers.opmlReport,
    async handle({ engine, request }, params): Promise<Response> {
      const options = opmlInput.parse(readOpmlParameters(request, params));
      const bytes = await readFile(request, LIMITS.opmlBytes);
      return Response.json(await importOpml(engine, { plugin: FEED_PLUGIN, bytes, ...options }));
    },
  },
  {
    method: "GET",
    path: "/api/v1/opml",
    summary: "Export the feeds and their folders as OPML",
    gives: [OPML_TYPE],
    async handle({ engine }): Promise<Response> {
      return new Response(await exportOpml(engine, FEED_PLUGIN), {
        headers: {
          "content-type": `${OPML_TYPE}; charset=utf-8`,
          "content-disposition": 'attachment; filename="feeds.opml"',
        },
      });
    },
  },
  {
    method: "POST",
    path: "/api/v1/providers/{id}/import",
    summary: "Import a CSV, JSON or JSON Lines file, which is the body, into a provider in manual mode",
    access: "publish",
    input: importInput,
    takes: ["text/csv", "application/octet-stream"],
    gives: answers.importResult,
    async handle({ engine, request }, params): Promise<Response> {
      const { id, preview, ...options } = importInput.parse(readImportParameters(request, params));
      const upload = { id, options, request };
      return Response.json(await (preview ? previewImport(engine, upload) : importItems(engine, upload)));
    },
  },
];
