import type { z } from "zod";
import { newItemSchema } from "@/core/item";
import { type FieldErrors, fieldErrors, messageOf } from "../model/errors";
import { nestsDeeperThan } from "../model/json";
import { LIMITS, megabytes } from "../model/limits";

export type ValidItem = z.output<typeof newItemSchema>;

/** `json` is the item's one spelling: equal items give equal text. */
export type ValidatedItem = { item: ValidItem; json: string };

// PostgreSQL takes neither NUL nor half a surrogate pair. JSON spells both as escapes, so one search finds them.
const UNSTORABLE = /\\(?:u0000|ud[89a-f][0-9a-f]{2}|(\\))/g;

export const TOO_DEEP = `is nested more than ${LIMITS.nesting} deep`;

/** Field paths in the errors start with `prefix`. */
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
  if (!json.includes("\\u") && parsed.data.data === undefined) return { item: parsed.data, json };
  const clean = json.replace(UNSTORABLE, (found, backslash) => (backslash ? found : ""));
  return { item: JSON.parse(clean), json: clean };
}
