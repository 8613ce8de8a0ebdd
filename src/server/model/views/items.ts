// Items, and what the API derives from them: search results, unread counts, series and the trash.
import { z } from "zod";
import type { Item, Json } from "@/core";
import { count, exactly, named, pageSchemaOf, rowId, timestamp } from "./building-blocks";

/** What an item or a run says about its provider, so that a client need not look the provider up. */
export const providerSummarySchema = z.object({ name: z.string(), plugin: z.string() });

/** The fields that describe an item itself. A stored item has these and a few more. A preview shows only these. */
export const itemFieldsSchema = z
  .object({
    key: z.string(),
    title: z.string(),
    summary: z.string(),
    text: z.string(),
    html: z.string().describe("The body as sanitised HTML"),
    excerpt: z.string(),
    image: z.string(),
    url: z.string(),
    author: z.string(),
    source: z.string(),
    originator: z.string(),
    publishedAt: timestamp,
    tags: z.array(z.string()),
    attachments: z.array(z.object({ url: z.string(), type: z.string().optional(), title: z.string().optional() })),
    data: z.custom<Item["data"]>(),
    series: z.string(),
    story: z.string().describe("Copies of one story from different providers have the same value here"),
  })
  .partial();
export type PreviewItem = z.output<typeof itemFieldsSchema>;

// Plugin authors use the type `Item`, so it is written by hand in src/core. `exactly` keeps this schema equal to it.
const itemSchema = exactly<Item>()(
  z.object({
    id: rowId,
    providerId: rowId,
    provider: providerSummarySchema,
    ...itemFieldsSchema.shape,
    key: z.string(),
    date: timestamp.describe("The earlier of publishedAt and receivedAt. Lists are ordered by this date"),
    receivedAt: timestamp,
    updatedAt: timestamp,
    read: z.boolean(),
    starred: z.boolean(),
  }),
);

export const listedItemSchema = named(
  "Item",
  itemSchema.extend({
    sources: z
      .array(itemSchema.pick({ id: true, providerId: true, provider: true }))
      .optional()
      .describe("In a display's list, all copies of a story that came from several providers, starting with this item"),
  }),
);
export const itemPageSchema = pageSchemaOf(listedItemSchema);
export type ListedItem = z.output<typeof listedItemSchema>;

export const storedCountSchema = named(
  "Stored",
  z.object({ stored: count.describe("The number of new items. Updated items are not counted") }),
);

export const purgedCountSchema = named("Purged", z.object({ purged: count }));

export const markedCountSchema = named("Marked", z.object({ marked: count }));

export const markedAllReadSchema = named(
  "Cleared",
  markedCountSchema.extend({
    undo: z.string().describe("Send this to POST /unread/restore within a day to make the items unread again"),
  }),
);

export const unreadCountsSchema = named(
  "Unread",
  z
    .object({
      total: count,
      providers: z.record(z.string(), count).describe("The count for each provider, by its id"),
      displays: z
        .record(z.string(), count)
        .describe("The count for each display, by its id. For a display with a filter, counting stops at 1,000"),
    })
    .describe("Numbers of unread items. Each copy of a story is counted"),
);
export type UnreadCounts = z.output<typeof unreadCountsSchema>;

export const trashEntrySchema = named(
  "TrashEntry",
  z.object({
    id: rowId,
    kind: z.enum(["provider", "item"]),
    name: z.string(),
    items: count,
    providerId: rowId.describe("The deleted provider, or the provider of the deleted item"),
    deletedAt: timestamp,
  }),
);
export const trashPageSchema = pageSchemaOf(trashEntrySchema);
export type TrashEntry = z.output<typeof trashEntrySchema>;

/** The result of restoring a trash entry. `warnings` name anything that could not be restored as it was. */
export type Restored = TrashEntry & { warnings?: string[] };

/** Plain text, and the ranges in it that match a search, as UTF-16 offsets. */
export type Highlighted = { text: string; ranges: [start: number, end: number][] };

/** A result on the search screen. */
export type Found = { item: ListedItem; title?: Highlighted; author?: Highlighted; snippet?: Highlighted };

/** One series in a ticker panel. */
export type TickerEntry = {
  series: string;
  latest: Item;
  /** The most recent measurements, the oldest first. */
  points: { id: number; date: string; data?: Json }[];
};

export type ChartPoint = { id: number; date: string; value: number };
export type ChartLine = { providerId: number; series: string | null; name: string; points: ChartPoint[] };
