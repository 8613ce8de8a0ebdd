import { z } from "zod";

/** Any value that JSON can represent. */
export type Json = string | number | boolean | null | Json[] | JsonObject;

/** A JSON object. A property whose value is `undefined` is left out when the object is stored. */
export type JsonObject = { [key: string]: Json | undefined };

/** A link to a file that belongs to an item, such as an image or a podcast episode. */
export type Attachment = {
  url: string;
  /** The media type, such as `audio/mpeg`. Use `image/*` for an image whose format you do not know. */
  type?: string;
  title?: string;
};

/**
 * One piece of information, as a provider returns or emits it. Every field is optional, but at least one must be set.
 */
export type NewItem = {
  /**
   * Identifies the item within its provider. An item whose key was stored before updates that item instead of adding a
   * new one. Without a key, a collected item is identified by its `url`, or else by its content.
   */
  key?: string;
  /** The headline, as plain text. */
  title?: string;
  /** A short description, as plain text. */
  summary?: string;
  /** The body, as plain text. */
  text?: string;
  /** The body, as HTML. You need not sanitise it: it is stored unchanged, and sanitised whenever it is read. */
  html?: string;
  /** The URL of the item's own web page. */
  url?: string;
  /** The name of the person who wrote it. */
  author?: string;
  /** Where it was published, such as the name of a site or a mailbox. */
  source?: string;
  /** Who or what sent it, such as the sender of an email or the account that reposted it. */
  originator?: string;
  /**
   * When it was published. A string must be ISO 8601 (UTC if it has no time zone) or a date as in an email header. Use
   * `readDate` to convert other formats.
   */
  publishedAt?: string | Date;
  tags?: string[];
  attachments?: Attachment[];
  /** Any structured data, such as a price or a status. Filters and charts can refer to its fields. */
  data?: Json;
  /**
   * Makes the item one measurement in the series of this name, such as a stock symbol. Such an item is stored already
   * marked as read, and charts and tickers group items by their series.
   */
  series?: string;
};

/** A stored item, as a display receives it. All dates are ISO 8601 in UTC. */
export type Item = Omit<NewItem, "key" | "publishedAt"> & {
  /** Unique among all items, and never reused. It stays the same when the item is updated. */
  id: number;
  /** Identifies the item within its provider. */
  key: string;
  /** The id of the provider that collected the item. */
  providerId: number;
  /** That provider's name, and the id of its plugin. */
  provider: { name: string; plugin: string };
  /** When the item was published, if the provider said. */
  publishedAt?: string;
  /** When the item was first stored. */
  receivedAt: string;
  /** When the item was last updated. */
  updatedAt: string;
  /** The date by which lists are sorted: the earlier of `publishedAt` and `receivedAt`. */
  date: string;
  /** The start of the summary or the body, as plain text. */
  excerpt?: string;
  /** The URL of the item's first image, from its attachments or its body. */
  image?: string;
  /**
   * An id derived from the item's link, ignoring tracking parameters. Items of different providers that have the same
   * value are copies of one story. It is missing if the item has no web link, links to a site's front page, is in a
   * series or is an ntfy message, or if another item of the same provider already has that value.
   */
  story?: string;
  /** Whether the item is marked as read. */
  read: boolean;
  /** Whether the owner has starred the item. */
  starred: boolean;
};

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;
const MAIL_DATE = /^(?:[a-z]{3}, )?\d\d? [a-z]{3} \d{4} \d\d:\d\d(?::\d\d)? (?:GMT|UTC?|[ECMP][SD]T|[+-]\d{4})$/i;

/**
 * Parses a date in ISO 8601 or in the format of an email header, and returns an invalid `Date` for any other text.
 * `Date.parse` alone would guess what 03/04/2026 means, and would use the server's time zone.
 */
function readStrictDate(text: string): Date {
  const [, year, month, day, time = "00:00", zone = "Z"] = ISO_DATE.exec(text) ?? [];
  if (!year) return new Date(MAIL_DATE.test(text) ? text : Number.NaN);
  const dayExists = new Date(`${year}-${month}-${day}`).getUTCDate() === Number(day);
  return new Date(dayExists ? `${year}-${month}-${day}T${time}${zone}` : Number.NaN);
}

const dateSchema = z.union([z.string(), z.date()], "must be a date").transform((value, context) => {
  const date = typeof value === "string" ? readStrictDate(value.trim()) : value;
  if (date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999) return date.toISOString();
  context.addIssue(`"${String(value).slice(0, 40)}" is not a date. Write it like 2026-01-31T09:30:00Z`);
  return z.NEVER;
});

const text = z.string("must be text");
const label = text.max(500, "must be at most 500 characters");

/** Validates a new item and converts its date to ISO 8601. A field that is null is treated as missing. */
export const newItemSchema = z
  .object(
    {
      key: z.union([text, z.number().transform(String)], "must be text").nullish(),
      title: text.nullish(),
      summary: text.nullish(),
      text: text.nullish(),
      html: text.nullish(),
      url: text.nullish(),
      author: text.nullish(),
      source: text.nullish(),
      originator: text.nullish(),
      publishedAt: dateSchema.nullish(),
      tags: z.array(text, "must be a list of text").nullish(),
      attachments: z
        .array(z.object({ url: text, type: text.nullish(), title: text.nullish() }), "must be a list")
        .nullish(),
      data: z.unknown().optional(),
      series: label.nullish(),
    },
    "must be an object",
  )
  .refine((item) => Object.values(item).some((value) => value != null && value !== ""), {
    error: "has none of an item's fields, such as title, text or url",
  });
