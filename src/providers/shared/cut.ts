/** How much of a limit a text takes up. It must not shrink as the text grows, nor be less than the text's length. */
export type Measure = (text: string) => number;

const characters = new Intl.Segmenter();

/** What a text takes up inside a JSON string, in UTF-8. */
export function jsonBytes(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}

/** The text, or as much of its start as fits `limit` with an ellipsis. No character is split, not even a flag. */
export function cut(text: string, limit: number, measure: Measure = ({ length }) => length): string {
  if (text.length <= limit && measure(text) <= limit) return text.toWellFormed();
  const ends = Array.from(characters.segment(text.slice(0, Math.max(0, limit) + 2)), ({ index }) => index);
  const upTo = (place: number): string => `${text.slice(0, ends[place]).trimEnd().toWellFormed()}…`;
  let [fits, tooLong] = [-1, ends.length];
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (measure(upTo(middle)) <= limit) fits = middle;
    else tooLong = middle;
  }
  return fits < 0 ? "" : upTo(fits);
}

/** The same for text that must stay on one line. */
export function cutLine(text: string, limit: number, measure?: Measure): string {
  return cut(text.replace(/[\s\p{Cc}]+/gu, " ").trim(), limit, measure);
}
