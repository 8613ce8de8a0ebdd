// The first step of intake: checks an item against the schema and the size limits.
import type { z } from "zod";
import { newItemSchema } from "@/core/item";
import { type FieldErrors, fieldErrors, messageOf } from "../model/errors";
import { nestsDeeperThan } from "../model/json";
import { LIMITS, megabytes } from "../model/limits";

export type ValidItem = z.output<typeof newItemSchema>;

/**
 * `json` is the item serialised, and its hash tells whether an item has changed. The item's own fields are in the
 * schema's order, so the order in which a source sends them does not matter. The keys inside `data` keep the source's
 * order.
 */
export type ValidatedItem = { item: ValidItem; json: string };

// Matches NUL and half of a surrogate pair, which are removed from items because PostgreSQL cannot store them.
// JSON.stringify writes both as escapes, so one search of the JSON finds them all. An escaped backslash is matched too,
// so that the text after it is not mistaken for an escape.
const UNSTORABLE = /\\(?:u0000|ud[89a-f][0-9a-f]{2}|(\\))/g;

export const TOO_DEEP = `is nested more than ${LIMITS.nesting} deep`;

/** Returns the valid item, or an error for each field that is wrong. The field paths in errors start with `prefix`. */
export function validateItem(raw: unknown, ...prefix: (string | number)[]): ValidatedItem | { errors: FieldErrors } {
  const fail = (cause: string, ...path: string[]): { errors: FieldErrors } => ({
    errors: { [[...prefix, ...path].join(".")]: cause },
  });
  const parsed = newItemSchema.safeParse(raw);
  if (!parsed.success) return { errors: fieldErrors(parsed.error, ...prefix) };

  const isTooDeep = nestsDeeperThan(parsed.data.data, LIMITS.nesting);
  let json: string;
  try {
    json = JSON.stringify(parsed.data);
  } catch (error) {
    if (isTooDeep && error instanceof RangeError) return fail(TOO_DEEP, "data");
    return fail(`cannot be stored as JSON: ${messageOf(error).split("\n")[0]}`, "data");
  }
  if (json.length > LIMITS.itemBytes) {
    return fail(`is ${megabytes(json.length)}, and an item can be at most ${megabytes(LIMITS.itemBytes)}`);
  }
  if (isTooDeep) return fail(TOO_DEEP, "data");
  // Without a `\u` escape the JSON has no unstorable characters, so the item can be returned as it is. An item with
  // `data` is still parsed back from the JSON, which turns its `data` into a plain JSON copy.
  if (!json.includes("\\u") && parsed.data.data === undefined) return { item: parsed.data, json };
  const clean = json.replace(UNSTORABLE, (found, backslash) => (backslash ? found : ""));
  return { item: JSON.parse(clean), json: clean };
}
