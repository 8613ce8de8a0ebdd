// Scans JSON text. It finds where values start and end without parsing them, so that each record has a line number and
// a malformed record can be skipped without failing the file. It also parses JSON without rounding long numbers.
import type { Json } from "@/core";
import { unreadableFile } from "./errors";
import { lineCounter } from "./lines";
import { isExact } from "./numbers";

/** A range of offsets in the text. `end` is exclusive. */
export type JsonSpan = { start: number; end: number };

/**
 * A quick test for a number that `JSON.parse` might round. Such a number is written with at least 16 characters, or has
 * a three-digit exponent.
 */
const MAY_HAVE_INEXACT_NUMBER = /[\d.]{16}|\de[+-]?\d{3}/i;

function syntaxError(text: string, offset: number, cause: string): Error {
  return unreadableFile(`The file is not valid JSON: on line ${lineCounter(text)(offset)}, ${cause}.`);
}

/** Returns the offset just after the string that opens at `start`, or -1 if the string is not closed on its line. */
function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length && text[at] !== "\n"; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === '"') return at + 1;
  }
  return -1;
}

/** Returns the offset at which the next line starts, or the length of the text if `offset` is on the last line. */
export function startOfNextLine(text: string, offset: number): number {
  const lineEnd = text.indexOf("\n", offset);
  return lineEnd < 0 ? text.length : lineEnd + 1;
}

/** Returns the offset of the next value, skipping white space, commas and `//` comments. */
export function startOfNextValue(text: string, from: number): number {
  let at = from;
  while (at < text.length) {
    if (text.startsWith("//", at)) at = startOfNextLine(text, at);
    else if (/[\s,]/.test(text.charAt(at))) at++;
    else break;
  }
  return at;
}

/** Returns the offset just after the value, or the `"name": value` member of an object, that begins at `start`. */
export function endOfValue(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      const end = endOfString(text, at);
      if (end < 0) throw syntaxError(text, at, "a quote is not closed");
      at = end - 1;
    } else if (character === "{" || character === "[") {
      depth++;
    } else if (character === "}" || character === "]") {
      if (at === start) throw syntaxError(text, at, `${character} has no opening bracket`);
      // At depth 0 the bracket closes the parent, and is not part of this value.
      if (depth === 0) return at;
      if (depth === 1) return at + 1;
      depth--;
    } else if (character === "," && depth === 0) {
      return at;
    }
  }
  if (depth) throw syntaxError(text, start, "a bracket opens and is never closed. The file may have been cut short");
  return text.length;
}

/** Yields the spans of the elements of the list at `parent`, or of the members of the object there. */
export function* childSpans(text: string, parent: JsonSpan): Generator<JsonSpan> {
  let start = startOfNextValue(text, parent.start + 1);
  while (start < parent.end - 1) {
    const end = endOfValue(text, start);
    yield { start, end };
    start = startOfNextValue(text, end);
  }
}

/** Puts quotes around every number for which `canStayNumber` is false, so that it is parsed as a string. */
function quoteNumbers(json: string, canStayNumber: (number: string) => boolean): string {
  if (!MAY_HAVE_INEXACT_NUMBER.test(json)) return json;
  const quoteOrNumber = /"|-?\d[\d.e+-]*/gi;
  let result = "";
  let copiedUpTo = 0;
  for (let match = quoteOrNumber.exec(json); match; match = quoteOrNumber.exec(json)) {
    if (match[0] === '"') {
      const end = endOfString(json, match.index);
      if (end < 0) break;
      quoteOrNumber.lastIndex = end;
    } else if (!canStayNumber(match[0])) {
      result += `${json.slice(copiedUpTo, match.index)}"${match[0]}"`;
      copiedUpTo = quoteOrNumber.lastIndex;
    }
  }
  return result + json.slice(copiedUpTo);
}

/** Like `JSON.parse`, but a number that would be rounded, such as a post's 19-digit id, becomes a string. */
export function parseExactJson(json: string): Json {
  return JSON.parse(quoteNumbers(json, isExact));
}

/**
 * Like `parseExactJson`, for the app's own exports. A number that is written exactly as JavaScript prints it was a
 * number when it was exported, so it stays a number however large it is.
 */
export function parseExportedJson(json: string): Json {
  return JSON.parse(quoteNumbers(json, (number) => isExact(number) || String(Number(number)) === number));
}
