// The schemas of what the API answers. Nothing is checked against them as it goes out: the compiler holds them equal to
// the views, and tests hold real answers to them.
import { z } from "zod";
import type { Item, Run } from "@/core";
import { backupPolicySchema } from "../../model/backups";
import { placeSchema } from "../../model/layout";
import { manifestSchema } from "../../model/manifest";
import { retentionSchema } from "../../model/retention";
import { SCOPES } from "../../model/scope";
import { timingSchema } from "../../model/timing";
import type * as views from "../../model/views";
import { changeSchema, configurationSchema } from "../configuration/document";
import { config } from "../inputs";
import { exactly } from "./exactly";

/** Each answer's name in the OpenAPI document. Generated clients name their types by it, so it never changes. */
export const names = z.registry<{ id: string }>();

function named<Schema extends z.ZodType>(id: string, schema: Schema): Schema {
  names.add(schema, { id });
  return schema;
}

function pageOf(result: z.ZodType): z.ZodType {
  const next = z.string().nullable().describe("The cursor of the next page; null at the end");
  return named(`${names.get(result)?.id}Page`, z.object({ results: z.array(result), next }));
}

const id = z.int().min(1);
const count = z.int().min(0);
const text = z.string();
const time = z.iso.datetime();
const source = z.object({ name: text, plugin: text });

export const failure = named(
  "Failure",
  z.object({
    code: text.optional().describe("Such as invalid, not-found or conflict"),
    message: text.describe("The cause, for a person to read"),
    fields: z.record(text, text).optional().describe("The cause for each field at fault, by its dotted path"),
  }),
);

const itemContent = z
  .object({
    key: text,
    title: text,
    summary: text,
    text,
    html: text.describe("Sanitised"),
    excerpt: text,
    image: text,
    url: text,
    author: text,
    source: text,
    originator: text,
    publishedAt: time,
    tags: z.array(text),
    attachments: z.array(z.object({ url: text, type: text.optional(), title: text.optional() })),
    data: z.custom<Item["data"]>(),
    series: text,
    story: text.describe("The same for copies of one story from other providers"),
  })
  .partial();

export const item = named(
  "Item",
  exactly<views.ListedItem>()(
    z.object({
      id,
      providerId: id,
      provider: source,
      ...itemContent.shape,
      key: text,
      date: time.describe("What lists are ordered by: the earlier of publishedAt and receivedAt"),
      receivedAt: time,
      updatedAt: time,
      read: z.boolean(),
      starred: z.boolean(),
      sources: z
        .array(z.object({ id, providerId: id, provider: source }))
        .optional()
        .describe("In a display's list, all copies of the story"),
    }),
  ),
);

export const run = named(
  "Run",
  exactly<Run>()(
    z.object({
      id,
      providerId: id,
      provider: source,
      status: z.enum(["queued", "running", "succeeded", "failed", "cancelled"]),
      percent: z.number().nullable(),
      message: text.nullable(),
      parts: z.array(
        z.object({ name: text, state: z.enum(["fetching", "active", "invalid", "failing"]), message: text.optional() }),
      ),
      error: text.nullable(),
      stored: count.describe("New items; updates are not counted"),
      skipped: count,
      queuedAt: time,
      startedAt: time.nullable(),
      finishedAt: time.nullable(),
    }),
  ),
);

export const runLog = pageOf(
  named(
    "LogLine",
    exactly<views.LogLine>()(
      z.object({
        at: time,
        level: z.enum(["debug", "info", "warn", "error"]),
        message: text,
      }),
    ),
  ),
);

const { shape: standing } = exactly<Omit<views.Plugin, "kind" | "id" | "name">>()(
  z.object({
    builtIn: z.boolean(),
    registered: z.boolean(),
    file: text.optional(),
    error: text.optional().describe("Why it cannot run"),
    changed: z.object({ registeredVersion: text }).optional().describe("Its code differs from what was registered"),
  }),
);

export const plugin = named(
  "Plugin",
  z.union([
    manifestSchema.options[0].extend(standing),
    manifestSchema.options[1].extend(standing),
    z.object({ id: text, name: text, ...standing, error: text }).describe("A file that has never loaded"),
  ]) satisfies z.ZodType<views.Plugin>,
);

const maskedConfig = config.describe("The plugin's settings. A secret comes as ********");

export const provider = named(
  "Provider",
  exactly<views.Provider>()(
    z.object({
      id,
      plugin: text,
      name: text,
      config: maskedConfig,
      folderId: id.nullable(),
      schedule: text.nullable(),
      timezone: text.nullable(),
      timeoutSeconds: count,
      paused: z.boolean(),
      health: z.enum(["waiting", "fetching", "active", "failing", "paused", "unavailable"]),
      nextRunAt: time.nullable(),
      lastRunAt: time.nullable(),
      lastSuccessAt: time.nullable(),
      lastError: text.nullable(),
      failures: count.describe("Failed runs in a row"),
      run: run.nullable().describe("Its open run, else its last one"),
      siteUrl: text.nullable(),
      iconPath: text.nullable(),
      retention: retentionSchema.nullable().describe("Null follows the overall one"),
      receiveUrl: text.nullable().describe("The secret address of a plugin that receives"),
      system: z.boolean(),
      createdAt: time,
    }),
  ),
);

export const display = named(
  "Display",
  exactly<views.Display>()(
    z.object({
      id,
      plugin: text,
      name: text,
      config: maskedConfig,
      panel: z.boolean().describe("It is drawn on a dashboard"),
      dashboardId: id,
      place: placeSchema.nullable(),
      backlog: count.describe("Items that are owed to it"),
      setAside: count,
      lastError: text.nullable(),
      nextAttemptAt: time.nullable(),
      timing: timingSchema,
      heldUntil: time.nullable(),
      feedUrls: z.object({ atom: text, json: text }).nullable(),
      createdAt: time,
    }),
  ),
);

export const setAside = pageOf(
  named(
    "SetAsideBatch",
    exactly<views.DeadLetter>()(
      z.object({
        id,
        size: count,
        error: text,
        createdAt: time,
        titles: z.array(text),
      }),
    ),
  ),
);

export const folder = named("Folder", exactly<views.Folder>()(z.object({ id, name: text })));
export const dashboard = named("Dashboard", exactly<views.Dashboard>()(z.object({ id, name: text })));

export const mapping = named(
  "Mapping",
  exactly<views.Mapping>()(
    z.object({
      id,
      displayId: id,
      providerId: id.nullable(),
      folderId: id.nullable(),
      filter: text.nullable(),
    }),
  ),
);

const token = named(
  "Token",
  exactly<views.Token>()(
    z.object({
      id,
      name: text,
      scope: z.enum(SCOPES),
      providerId: id.nullable(),
      createdAt: time,
      lastUsedAt: time.nullable(),
    }),
  ),
);
export const newToken = named("NewToken", token.extend({ token: text }));

const login = named(
  "Login",
  exactly<views.Login & { current: boolean }>()(
    z.object({
      id,
      userAgent: text.nullable(),
      address: text.nullable(),
      createdAt: time,
      lastSeenAt: time,
      current: z.boolean(),
    }),
  ),
);

export const preferences = named(
  "Preferences",
  exactly<views.Preferences>()(
    z.object({
      timezone: text,
      retention: retentionSchema,
      allowHosts: z.array(text),
      remotePictures: z.boolean(),
      backups: backupPolicySchema,
    }),
  ),
);

export const backup = named(
  "Backup",
  exactly<views.Backup>()(
    z.object({
      name: text,
      kind: z.enum(["scheduled", "manual", "migration"]).describe("Only scheduled ones are deleted automatically"),
      bytes: count,
      createdAt: time,
    }),
  ),
);

export const status = named(
  "Status",
  exactly<views.Status>()(
    z.object({
      items: count,
      providers: count,
      runs: z.object({ queued: count, running: count }),
      deliveries: z.object({ pending: count }),
    }),
  ),
);

const countsById = z.record(text, count).describe("By id");
export const unread = named(
  "Unread",
  exactly<views.UnreadCounts>()(z.object({ total: count, providers: countsById, displays: countsById })),
);

export const sqlResult = named(
  "SqlResult",
  exactly<views.SqlResult>()(
    z.object({
      columns: z.array(text),
      rows: z.array(z.array(z.custom<views.SqlResult["rows"][0][0]>())),
      truncated: z.boolean(),
    }),
  ),
);

const skipped = { skipped: count, problems: z.array(z.object({ line: count, cause: text })) };

const fileReading = z.object({
  format: z.enum(["csv", "json", "jsonl"]),
  encoding: text,
  separator: text.optional(),
  isExport: z.boolean(),
  columns: z.array(z.object({ name: text, target: text })),
  total: count,
  notes: z.array(text),
  ...skipped,
});

export const importResult = named(
  "ImportResult",
  z.union([
    exactly<views.ImportReport>()(fileReading.extend({ stored: count, updated: count, runId: id })),
    fileReading.extend({ items: z.array(itemContent) }).describe("A preview") satisfies z.ZodType<views.ImportPreview>,
  ]),
);

export const opmlReport = named(
  "OpmlReport",
  exactly<views.OpmlReport>()(z.object({ created: count, existing: count, ...skipped })),
);

export const trashEntry = named(
  "TrashEntry",
  exactly<views.TrashEntry>()(
    z.object({
      id,
      kind: z.enum(["provider", "item"]),
      name: text,
      items: count,
      providerId: id.describe("The deleted provider, or the deleted item's"),
      deletedAt: time,
    }),
  ),
);

export const configuration = named("Configuration", configurationSchema);
export const changes = named("Changes", z.object({ changes: z.array(changeSchema) }));

export const stored = named("Stored", z.object({ stored: count.describe("New items; updates are not counted") }));
export const queued = named("Queued", z.object({ queued: count }));
export const purged = named("Purged", z.object({ purged: count }));
export const marked = named("Marked", z.object({ marked: count }));
export const cleared = named("Cleared", marked.extend({ undo: text.describe("Takes it back, for a day") }));

export const items = pageOf(item);
export const runs = pageOf(run);
export const plugins = pageOf(plugin);
export const providers = pageOf(provider);
export const displays = pageOf(display);
export const folders = pageOf(folder);
export const dashboards = pageOf(dashboard);
export const mappings = pageOf(mapping);
export const tokens = pageOf(token);
export const logins = pageOf(login);
export const trash = pageOf(trashEntry);
export const backups = pageOf(backup);
