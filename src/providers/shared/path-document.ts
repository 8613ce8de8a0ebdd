import type { Json } from "information-aggregator/core";
import { isObject, valueAt } from "./path";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function isRounded(token: string): boolean {
  return /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token));
}

/** `JSON.parse`, except that a whole number too large to hold exactly becomes text, so that ids stay apart. */
export function parseJson(text: string): Json {
  // Parsed first as it came: a syntax error then names the true position, and the search sees only sound JSON.
  const parsed: Json = JSON.parse(text);
  if (!/(?<![\d."])\d{16}/.test(text)) return parsed;
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (isRounded(token) ? `"${token}"` : token)));
}

/** The entries at a path: a list's, the values of an object that is keyed by id, or else one object. */
export function entriesAt(document: Json, path: string): Json[] | undefined {
  const found = valueAt(document, path);
  if (found === null) return [];
  if (Array.isArray(found)) return found.filter((entry) => entry !== null);
  if (!isObject(found)) return undefined;
  const values = Object.values(found);
  return values.every(isObject) ? values : [found];
}
