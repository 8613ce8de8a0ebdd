// Finds where a query's phrases occur in a text, so that the search screen can highlight them.
import { pieces, words } from "@/common/words";
import type { Highlighted } from "../model/views";
import type { Phrase } from "./syntax";

/** A snippet is looked for in this many characters at the start of a body. */
const MAX_SCANNED_LENGTH = 100_000;
/** A snippet starts up to this many characters before the first match. */
const CONTEXT_BEFORE = 60;
const SNIPPET_LENGTH = 240;

type Range = [start: number, end: number];

/** A word in the normalised form that searches use, with the range of the original text that it came from. */
type Word = { word: string; start: number; end: number };

function wordsIn(text: string): Word[] {
  return pieces(text).flatMap(({ 0: piece, index: start }) =>
    words(piece)
      .split(" ")
      .filter(Boolean)
      .map((word) => ({ word, start, end: start + piece.length })),
  );
}

/** Returns the range of each occurrence of a phrase among a text's words. */
function findPhrase(textWords: Word[], phrase: Phrase): Range[] {
  const phraseWords = phrase.words.split(" ");
  const lastOffset = phraseWords.length - 1;

  function occursAt(index: number): boolean {
    return phraseWords.every((expected, offset) => {
      const actual = textWords[index + offset]?.word;
      return phrase.prefix && offset === lastOffset ? actual?.startsWith(expected) : actual === expected;
    });
  }

  return textWords.flatMap(({ start }, index): Range[] =>
    occursAt(index) ? [[start, textWords[index + lastOffset]?.end ?? start]] : [],
  );
}

/** Returns a text with the ranges in which the phrases occur. They are sorted, and ranges that overlap are merged. */
export function highlight(text: string, phrases: Phrase[]): Highlighted {
  const textWords = wordsIn(text);
  const occurrences = phrases.flatMap((phrase) => findPhrase(textWords, phrase)).sort(([a], [b]) => a - b);
  const ranges: Range[] = [];
  for (const [start, end] of occurrences) {
    const last = ranges.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else ranges.push([start, end]);
  }
  return { text, ranges };
}

/**
 * Returns the range of the first match. Most matches come early, so this searches the start of the text first, and then
 * longer and longer parts of it.
 */
function findFirstMatch(text: string, phrases: Phrase[]): Range | undefined {
  for (let length = 1000; length < text.length * 4 + 1001; length *= 4) {
    const { ranges } = highlight(text.slice(0, length), phrases);
    // A match that ends where the text was cut off is not accepted yet, since it may be only the start of a longer
    // word.
    const match = ranges.find(([, end]) => end < length);
    if (match) return match;
  }
  return undefined;
}

/** Returns a highlighted excerpt around the first match in a long text, or undefined if nothing matches. */
export function snippet(body: string, phrases: Phrase[]): Highlighted | undefined {
  const text = body.slice(0, MAX_SCANNED_LENGTH).replace(/\s+/g, " ").trim();
  const match = findFirstMatch(text, phrases);
  if (!match) return undefined;
  const [matchStart, matchEnd] = match;

  // The excerpt starts at the beginning of a word, if one begins before the match.
  const earliest = Math.max(0, matchStart - CONTEXT_BEFORE);
  const space = text.indexOf(" ", earliest);
  const start = earliest > 0 && space >= 0 && space < matchStart ? space + 1 : earliest;
  const end = Math.max(start + SNIPPET_LENGTH, matchEnd);

  const leadingEllipsis = start > 0 ? "…" : "";
  const trailingEllipsis = end < text.length ? "…" : "";
  return highlight(leadingEllipsis + text.slice(start, end).toWellFormed() + trailingEllipsis, phrases);
}
