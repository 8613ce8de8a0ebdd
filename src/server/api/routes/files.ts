// The routes that import a file of items, and that import and export the list of feeds as OPML.
import { z } from "zod";
import { importItems, previewImport } from "../../engine/imports/items";
import { exportOpml, importOpml } from "../../engine/imports/opml";
import { LIMITS } from "../../model/limits";
import { importOptionsSchema, importResultSchema, opmlReportSchema } from "../../model/views/imports";
import { id, timezone } from "../inputs";
import { parameterReader, readUploadedFile } from "../read-request";
import type { Route } from "../route";

/** The id of the plugin that follows a feed. OPML files and reader apps can describe no other kind of provider. */
export const FEED_PLUGIN = "feed";

const OPML_TYPE = "text/x-opml";

const flag = z.boolean("must be true or false").default(false);

const opmlInput = z.object({
  paused: flag.describe("Add the feeds as paused providers"),
  encoding: importOptionsSchema.shape.encoding,
});

const importInput = z.object({
  id,
  preview: flag.describe("Store nothing, and report how the file would be read"),
  ...importOptionsSchema.shape,
  // This replaces the `timezone` of `importOptionsSchema`, which accepts any text because the model cannot import the
  // engine's time zone check.
  timezone: timezone.optional().describe("The time zone of dates that do not state one"),
});

const readOpmlParameters = parameterReader(opmlInput);
const readImportParameters = parameterReader(importInput);

export const fileRoutes: Route[] = [
  {
    method: "POST",
    path: "/api/v1/opml",
    summary: "Add the feeds in an OPML file, which is sent as the body",
    input: opmlInput,
    uploadTypes: [OPML_TYPE],
    output: opmlReportSchema,
    async handle({ engine, request }, params): Promise<Response> {
      const options = opmlInput.parse(readOpmlParameters(request, params));
      const bytes = await readUploadedFile(request, LIMITS.opmlBytes);
      return Response.json(await importOpml(engine, { plugin: FEED_PLUGIN, bytes, ...options }));
    },
  },
  {
    method: "GET",
    path: "/api/v1/opml",
    summary: "Export the feeds and their folders as OPML",
    output: [OPML_TYPE],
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
    summary: "Import a CSV, JSON or JSON Lines file, which is sent as the body, into a provider in manual mode",
    access: "publish",
    input: importInput,
    uploadTypes: ["text/csv", "application/octet-stream"],
    output: importResultSchema,
    async handle({ engine, request }, params): Promise<Response> {
      const { id, preview, ...options } = importInput.parse(readImportParameters(request, params));
      const upload = { id, options, request };
      const result = preview ? await previewImport(engine, upload) : await importItems(engine, upload);
      return Response.json(result);
    },
  },
];
