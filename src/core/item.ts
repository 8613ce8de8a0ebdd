import { z } from "zod";

export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json | undefined };

export type Attachment = { url: string; type?: string; title?: string };

/** One piece of information, as a provider gives it. */
export type NewItem = {
  /** Identity within the provider. Left out, it is derived from `url`, else from the content. */
  key?: string;
  /** Plain text. */
  title?: string;
  /** Plain text. */
  summary?: string;
  text?: string;
  /** Stored as it came, and sanitised on its way out. */
  html?: string;
  url?: string;
  author?: string;
  /** Where it was published: a site, a mailbox. */
  source?: string;
  /** Who or what sent it. */
  originator?: string;
  publishedAt?: string | Date;
  tags?: string[];
  attachments?: Attachment[];
  /** Anything structured: a price, a status. */
  data?: Json;
  /** Marks one measurement of a series, such as a stock symbol: stored as read, drawn by series. */
  series?: string;
};

/** A stored item, as a display gets it. Dates are ISO 8601 in UTC. */
export type Item = Omit<NewItem, "key" | "publishedAt"> & {
  id: number;
  key: string;
  providerId: number;
  provider: { name: string; plugin: string };
  publishedAt?: string;
  receivedAt: string;
  updatedAt: string;
  /** What lists are ordered by: the earlier of `publishedAt` and `receivedAt`. */
  date: string;
  /** The start of the summary or the body, as plain text. */
  excerpt?: string;
  /** The address of its first picture, attached or in the body. */
  image?: string;
  /** The same for copies of one story from other providers: the same link, tracking parameters aside. */
  story?: string;
  read: boolean;
  starred: boolean;
};

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;
const MAIL_DATE = /^(?:[a-z]{3}, )?\d\d? [a-z]{3} \d{4} \d\d:\d\d(?::\d\d)? (?:GMT|UTC?|[ECMP][SD]T|[+-]\d{4})$/i;

/** Reads only spellings with one meaning. `Date.parse` alone would guess at 03/04/2026, in the server's zone. */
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

/** Checks an item and normalises its date. A field that is null counts as left out. */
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
