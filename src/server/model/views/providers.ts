// Plugins, providers, their runs, and the folders that group providers.
import { z } from "zod";
import type { JsonObject, Run } from "@/core";
import { manifestSchema } from "../manifest";
import { retentionSchema } from "../preferences";
import { count, exactly, maskedSettings, named, pageSchemaOf, rowId, timestamp } from "./building-blocks";
import { type PreviewItem, providerSummarySchema } from "./items";

/** What the server knows about a plugin apart from its manifest. */
const pluginState = {
  builtIn: z.boolean(),
  registered: z.boolean(),
  file: z.string().optional().describe("The name of the plugin's file or folder in the plugins folder"),
  error: z.string().optional().describe("Why the plugin cannot run: it does not load, or its file is gone"),
  changed: z
    .object({ registeredVersion: z.string() })
    .optional()
    .describe(
      "Present if the code has changed since it was registered. The new code runs. Register again to clear this",
    ),
};

const [providerManifestSchema, displayManifestSchema] = manifestSchema.options;

const providerPluginSchema = providerManifestSchema.extend(pluginState);
const displayPluginSchema = displayManifestSchema.extend(pluginState);
const unloadedPluginSchema = z
  .object({ id: z.string(), name: z.string(), ...pluginState, error: pluginState.error.unwrap() })
  .describe("A plugin that has never loaded. It has no kind, and its id and name are the name of its file");

export const pluginSchema = named("Plugin", z.union([providerPluginSchema, displayPluginSchema, unloadedPluginSchema]));
export const pluginPageSchema = pageSchemaOf(pluginSchema);

/** `kind?: undefined` lets code read `kind` on any plugin, to tell the three cases apart. */
export type Plugin =
  | z.output<typeof providerPluginSchema>
  | z.output<typeof displayPluginSchema>
  | (z.output<typeof unloadedPluginSchema> & { kind?: undefined });

// Plugin authors use the type `Run`, so it is written by hand in src/core, and `exactly` keeps this schema equal to it.
export const runSchema = named(
  "Run",
  exactly<Run>()(
    z.object({
      id: rowId,
      providerId: rowId,
      provider: providerSummarySchema,
      status: z.enum(["queued", "running", "succeeded", "failed", "cancelled"]),
      percent: z.number().nullable(),
      message: z.string().nullable(),
      parts: z.array(
        z.object({
          name: z.string(),
          state: z.enum(["fetching", "active", "invalid", "failing"]),
          message: z.string().optional(),
        }),
      ),
      error: z.string().nullable(),
      stored: count.describe("The number of new items. Updated items are not counted"),
      skipped: count,
      queuedAt: timestamp,
      startedAt: timestamp.nullable(),
      finishedAt: timestamp.nullable(),
    }),
  ),
);
export const runPageSchema = pageSchemaOf(runSchema);

export const queuedCountSchema = named("Queued", z.object({ queued: count }));

const logLineSchema = named(
  "LogLine",
  z.object({ at: timestamp, level: z.enum(["debug", "info", "warn", "error"]), message: z.string() }),
);
export const logPageSchema = pageSchemaOf(logLineSchema);
export type LogLine = z.output<typeof logLineSchema>;

export const providerSchema = named(
  "Provider",
  z.object({
    id: rowId,
    plugin: z.string(),
    name: z.string(),
    config: maskedSettings,
    folderId: rowId.nullable(),
    schedule: z.string().nullable(),
    timezone: z.string().nullable(),
    timeoutSeconds: count,
    paused: z.boolean(),
    health: z
      .enum(["waiting", "fetching", "active", "failing", "paused", "unavailable"])
      .describe("It is waiting until its first run, and unavailable if its plugin is unregistered, broken or missing"),
    nextRunAt: timestamp.nullable(),
    lastRunAt: timestamp.nullable(),
    lastSuccessAt: timestamp.nullable(),
    lastError: z.string().nullable().describe("Why the provider is failing or unavailable"),
    failures: count.describe("The number of consecutive failed runs"),
    run: runSchema.nullable().describe("The run that is queued or running, or else the most recent run"),
    siteUrl: z.string().nullable(),
    iconPath: z
      .string()
      .nullable()
      .describe("Where the app serves the site's icon, if there is one. The response is empty if it cannot be fetched"),
    retention: retentionSchema
      .nullable()
      .describe("Null means that the retention in the preferences applies. An empty object keeps everything"),
    receiveUrl: z.string().nullable().describe("The secret URL to send to, if the plugin receives HTTP requests"),
    system: z
      .boolean()
      .describe("True for the app's own system provider, which takes no entries and cannot be deleted"),
    createdAt: timestamp,
  }),
);
export const providerPageSchema = pageSchemaOf(providerSchema);
export type Provider = z.output<typeof providerSchema>;
export type Health = Provider["health"];

export const folderSchema = named("Folder", z.object({ id: rowId, name: z.string() }));
export const folderPageSchema = pageSchemaOf(folderSchema);
export type Folder = z.output<typeof folderSchema>;

/** What a provider plugin would collect with the settings that the owner has entered. */
export type Preview = {
  name?: string;
  /** The settings that the plugin would change. */
  config?: JsonObject;
  total: number;
  items: PreviewItem[];
};
