// Shortening and escaping text.

/**
 * Measures how much of a size limit a text uses, for example in bytes. The result must never be less than the text's
 * length, and must never decrease when the text grows.
 */
type Measure = (text: string) => number;

const graphemes = new Intl.Segmenter();
const HTML_ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Returns the number of UTF-8 bytes that a text takes up inside a JSON string. */
export function jsonBytes(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - 2;
}

/**
 * Returns the text if it fits `limit`, and otherwise the longest start of it that fits together with an ellipsis. It
 * never splits a visible character, not even one made of several code points, such as a flag.
 */
export function truncate(text: string, limit: number, measure: Measure = ({ length }) => length): string {
  if (text.length <= limit && measure(text) <= limit) return text.toWellFormed();
  const start = text.slice(0, Math.max(0, limit) + 2);
  const boundaries = Array.from(graphemes.segment(start), ({ index }) => index);
  const firstCharacters = (count: number): string => `${text.slice(0, boundaries[count]).trimEnd().toWellFormed()}…`;

  // A binary search for the largest number of characters that fits.
  let fits = -1;
  let tooLong = boundaries.length;
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (measure(firstCharacters(middle)) <= limit) fits = middle;
    else tooLong = middle;
  }
  return fits < 0 ? "" : firstCharacters(fits);
}

/** Like `truncate`, but first puts the text on one line by collapsing white space and control characters. */
export function truncateLine(text: string, limit: number, measure?: Measure): string {
  return truncate(text.replace(/[\s\p{Cc}]+/gu, " ").trim(), limit, measure);
}

/**
 * Escapes text for use in HTML, as content or in a double-quoted attribute. It writes only the four named entities that
 * Telegram understands.
 */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => HTML_ENTITIES[character] ?? character);
}
