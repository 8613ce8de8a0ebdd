// Finds where values start and end without parsing them, so that each has a line and fails alone.
import { lineCounter } from "../lines";
import { unreadable } from "../refusal";
import { endOfString } from "./exact";

export type Span = { start: number; end: number };

function broken(text: string, at: number, cause: string): Error {
  return unreadable(`The file is not valid JSON: on line ${lineCounter(text)(at)}, ${cause}.`);
}

/** The offset of the next value, past spaces, commas and comment lines. */
export function nextValue(text: string, from: number): number {
  let at = from;
  while (at < text.length) {
    if (text.startsWith("//", at)) at = text.indexOf("\n", at) + 1 || text.length;
    else if (/[\s,]/.test(text.charAt(at))) at++;
    else break;
  }
  return at;
}

/** The end of the value, or of the object's member, that begins at `start`. */
export function endOfValue(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      const end = endOfString(text, at);
      if (end < 0) throw broken(text, at, "a quote is not closed");
      at = end - 1;
    } else if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") {
      if (!depth && at === start) throw broken(text, at, `${character} closes nothing`);
      if (depth <= 1) return at + depth;
      depth--;
    } else if (character === "," && !depth) return at;
  }
  if (depth) throw broken(text, start, "a bracket opens and is never closed. The file may have been cut short");
  return text.length;
}

/** What stands directly within the list or object at `span`. */
export function* childrenOf(text: string, span: Span): Generator<Span> {
  for (let start = nextValue(text, span.start + 1); start < span.end - 1; ) {
    const end = endOfValue(text, start);
    yield { start, end };
    start = nextValue(text, end);
  }
}
