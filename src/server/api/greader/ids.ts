// How the protocol spells items, streams and times.
import { z } from "zod";
import { id, name } from "../inputs";

export const MAX_IDS = 10_000;
const MAX_STREAMS = 100;
const ITEM_PREFIX = "tag:google.com,2005:reader/item/";

export const longItemId = (item: number): string => ITEM_PREFIX + item.toString(16).padStart(16, "0");
export const feedId = (provider: number): string => `feed/${provider}`;
export const labelId = (label: string): string => `user/-/label/${label}`;
export const stateId = (state: string): string => `user/-/state/com.google/${state}`;
export const microseconds = (time: number): string => String(time * 1000);

/** No id has sixteen decimal digits, so that length always means hex. */
function readItemId(text: string): number | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  const hex = text.startsWith(ITEM_PREFIX) ? text.slice(ITEM_PREFIX.length).padStart(16, "0") : text;
  return /^[\da-f]{16}$/i.test(hex) ? Number.parseInt(hex, 16) : undefined;
}

/** An id that no item could have is dropped, like that of an item that is gone. */
export const itemIds = z
  .array(
    z
      .string()
      .transform(readItemId)
      .pipe(z.number(`must be a decimal id, 16 hex digits, or ${ITEM_PREFIX} and hex digits`)),
  )
  .min(1, "is required")
  .max(MAX_IDS, `can name at most ${MAX_IDS} items at a time`)
  .transform((all) => [...new Set(all)].filter((item) => id.safeParse(item).success));

export type Stream = { kind: "feed" | "label" | "state"; name: string };

export const stream = z.string().transform((text, context): Stream => {
  const [, feed, label, state] =
    /^(?:feed\/(.+)|user\/[^/]+\/(?:label\/(.+)|state\/com\.google\/(.+)))$/.exec(text) ?? [];
  if (feed) return { kind: "feed", name: feed };
  if (label) return { kind: "label", name: label };
  if (state) return { kind: "state", name: state };
  context.addIssue(`must be feed/ID, ${labelId("NAME")} or ${stateId("STATE")}`);
  return z.NEVER;
});

export const streams = z.array(stream).max(MAX_STREAMS, `can name at most ${MAX_STREAMS} streams at a time`);

/** The name of a label, which some clients send without its prefix. */
export const label = z
  .string()
  .refine((text) => !/^user\/[^/]+\/state\//.test(text), `must be ${labelId("NAME")}`)
  .transform((text) => text.replace(/^user\/[^/]+\/label\//, ""))
  .pipe(name.min(1, "must name a label"));

/** Clients differ in the unit, and for any date since 1973 the size tells which it is. */
export const time = z
  .string()
  .regex(/^\d{1,17}(\.\d+)?$/, "must be a Unix time in seconds, milliseconds or microseconds")
  .transform(Number)
  .transform((count) =>
    count ? new Date(count < 1e11 ? count * 1000 : count < 1e14 ? count : count / 1000) : undefined,
  )
  .optional();
