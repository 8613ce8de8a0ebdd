// How the Google Reader API writes item ids, stream ids and times, and the schemas that read them.
import { z } from "zod";
import { id, name } from "../inputs";

export const MAX_IDS = 10_000;
const MAX_STREAMS = 100;
const ITEM_PREFIX = "tag:google.com,2005:reader/item/";

/** Matches `feed/ID`, `user/USER/label/NAME` and `user/USER/state/com.google/STATE`. */
const STREAM_ID = /^(?:feed\/(.+)|user\/[^/]+\/(?:label\/(.+)|state\/com\.google\/(.+)))$/;

/** In this protocol, a stream is a list of items: those of one feed, with one label, or in one state such as "read". */
export type ReaderStream = { kind: "feed" | "label" | "state"; name: string };

export const longItemId = (itemId: number): string => ITEM_PREFIX + itemId.toString(16).padStart(16, "0");
export const feedId = (providerId: number): string => `feed/${providerId}`;
export const labelId = (label: string): string => `user/-/label/${label}`;
export const stateId = (state: string): string => `user/-/state/com.google/${state}`;
export const microseconds = (timeMs: number): string => String(timeMs * 1000);

/**
 * Reads an item id in any of its three forms: `31`, `000000000000001f` or `tag:google.com,2005:reader/item/1f`. No real
 * id has 16 decimal digits, so text of that length is always hex. Returns undefined for any other text.
 */
function parseItemId(text: string): number | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const hex = text.startsWith(ITEM_PREFIX) ? text.slice(ITEM_PREFIX.length).padStart(16, "0") : text;
  return /^[\da-f]{16}$/i.test(hex) ? Number.parseInt(hex, 16) : undefined;
}

const itemId = z
  .string()
  .transform(parseItemId)
  .pipe(z.number(`must be a decimal id, 16 hex digits, or ${ITEM_PREFIX} and hex digits`));

/**
 * A list of item ids, without repeats. A number that cannot be an id, such as 0, is dropped without an error, just as
 * the id of a deleted item causes none.
 */
export const itemIds = z
  .array(itemId)
  .min(1, "is required")
  .max(MAX_IDS, `can name at most ${MAX_IDS} items at a time`)
  .transform((all) => [...new Set(all)].filter((each) => id.safeParse(each).success));

export const stream = z.string().transform((text, context): ReaderStream => {
  const [, feed, label, state] = STREAM_ID.exec(text) ?? [];
  if (feed) return { kind: "feed", name: feed };
  if (label) return { kind: "label", name: label };
  if (state) return { kind: "state", name: state };
  context.addIssue(`must be feed/ID, ${labelId("NAME")} or ${stateId("STATE")}`);
  return z.NEVER;
});

export const streams = z.array(stream).max(MAX_STREAMS, `can name at most ${MAX_STREAMS} streams at a time`);

/** Reads the name of a label from its stream id. Some clients send only the name, which is accepted too. */
export const label = z
  .string()
  .refine((text) => !/^user\/[^/]+\/state\//.test(text), `must be ${labelId("NAME")}`)
  .transform((text) => text.replace(/^user\/[^/]+\/label\//, ""))
  .pipe(name.min(1, "must name a label"));

/**
 * Converts a Unix time to a date, and 0 to undefined. Clients send seconds, milliseconds or microseconds. For any date
 * since 1973, the size of the number shows which unit it is in.
 */
function dateOfUnixTime(unixTime: number): Date | undefined {
  if (!unixTime) return undefined;
  if (unixTime < 1e11) return new Date(unixTime * 1000);
  if (unixTime < 1e14) return new Date(unixTime);
  return new Date(unixTime / 1000);
}

export const time = z
  .string()
  .regex(/^\d{1,17}(\.\d+)?$/, "must be a Unix time in seconds, milliseconds or microseconds")
  .transform(Number)
  .transform(dateOfUnixTime)
  .optional();
