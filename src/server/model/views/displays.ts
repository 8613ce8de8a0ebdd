// Displays, the dashboards that show them, and the mappings that send items to them.
import { z } from "zod";
import { placeSchema, timingSchema } from "../display-settings";
import { count, maskedSettings, named, pageSchemaOf, rowId, timestamp } from "./building-blocks";

export const displaySchema = named(
  "Display",
  z.object({
    id: rowId,
    plugin: z.string(),
    name: z.string(),
    config: maskedSettings,
    panel: z.boolean().describe("Whether the display is drawn on a dashboard"),
    dashboardId: rowId,
    place: placeSchema.nullable().describe("The panel's position and size, or null until it has been placed"),
    backlog: count.describe("The number of items that are waiting to be delivered"),
    setAside: count.describe(
      "The number of items in batches that failed permanently. They are kept until they are retried or discarded",
    ),
    lastError: z.string().nullable(),
    nextAttemptAt: timestamp.nullable().describe("When delivery will be tried again, if the last attempt failed"),
    timing: timingSchema,
    heldUntil: timestamp.nullable().describe("When the backlog is released, if quiet hours or a digest hold it back"),
    feedUrls: z
      .object({ atom: z.string(), json: z.string() })
      .nullable()
      .describe("The secret URLs of the feed, if the display publishes one"),
    createdAt: timestamp,
  }),
);
export const displayPageSchema = pageSchemaOf(displaySchema);
export type Display = z.output<typeof displaySchema>;

const deadLetterSchema = named(
  "SetAsideBatch",
  z.object({
    id: rowId,
    size: count,
    error: z.string(),
    createdAt: timestamp,
    titles: z.array(z.string()).describe("The titles of the first items in the batch"),
  }),
);
export const deadLetterPageSchema = pageSchemaOf(deadLetterSchema);
export type DeadLetter = z.output<typeof deadLetterSchema>;

export const dashboardSchema = named("Dashboard", z.object({ id: rowId, name: z.string() }));
export const dashboardPageSchema = pageSchemaOf(dashboardSchema);
export type Dashboard = z.output<typeof dashboardSchema>;

export const mappingSchema = named(
  "Mapping",
  z
    .object({
      id: rowId,
      displayId: rowId,
      providerId: rowId.nullable(),
      folderId: rowId.nullable(),
      filter: z.string().nullable(),
    })
    .describe("A mapping with neither a providerId nor a folderId covers every provider"),
);
export const mappingPageSchema = pageSchemaOf(mappingSchema);
export type Mapping = z.output<typeof mappingSchema>;
