import { pieces, words } from "@/common/words";
import type { Highlighted } from "../model/views";
import type { Phrase } from "./syntax";

const MAX_SCANNED = 100_000;
const BEFORE = 60;
const LENGTH = 240;

type Range = [start: number, end: number];
type Word = { word: string; start: number; end: number };

function wordsIn(text: string): Word[] {
  return pieces(text).flatMap(({ 0: piece, index: start }) =>
    words(piece)
      .split(" ")
      .filter(Boolean)
      .map((word) => ({ word, start, end: start + piece.length })),
  );
}

function rangesOf(found: Word[], { words: phrase, prefix }: Phrase): Range[] {
  const sought = phrase.split(" ");
  const fits = (word: string | undefined, place: number): boolean =>
    prefix && place === sought.length - 1 ? Boolean(word?.startsWith(sought[place] as string)) : word === sought[place];
  return found.flatMap(({ start }, index): Range[] =>
    sought.every((_, place) => fits(found[index + place]?.word, place))
      ? [[start, found[index + sought.length - 1]?.end ?? start]]
      : [],
  );
}

/** Where the phrases stand in a text: in order, and never overlapping. */
export function highlight(text: string, phrases: Phrase[]): Highlighted {
  const found = wordsIn(text);
  const ranges: Range[] = [];
  for (const range of phrases.flatMap((phrase) => rangesOf(found, phrase)).sort(([a], [b]) => a - b)) {
    const last = ranges.at(-1);
    if (last && range[0] <= last[1]) last[1] = Math.max(last[1], range[1]);
    else ranges.push(range);
  }
  return { text, ranges };
}

/** The lines around the first match in a long text; nothing if it has none. */
export function snippet(body: string, phrases: Phrase[]): Highlighted | undefined {
  const text = body.slice(0, MAX_SCANNED).replace(/\s+/g, " ").trim();
  // Most matches come early, so the text is searched in ever larger beginnings.
  let first: Range | undefined;
  for (let size = 1000; !first && size < text.length * 4 + 1001; size *= 4)
    [first] = highlight(text.slice(0, size), phrases).ranges.filter(([, end]) => end < size);
  if (!first) return undefined;

  const from = Math.max(0, first[0] - BEFORE);
  const space = text.indexOf(" ", from);
  const start = from > 0 && space >= 0 && space < first[0] ? space + 1 : from;
  const end = Math.max(start + LENGTH, first[1]);
  return highlight(
    `${start > 0 ? "…" : ""}${text.slice(start, end).toWellFormed()}${end < text.length ? "…" : ""}`,
    phrases,
  );
}
