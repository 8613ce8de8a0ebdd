// Splits a search query into tokens. The server parses the tokens, and the search screen uses their positions to edit
// the query's text.

/** `position` and `end` are offsets into the query, in UTF-16 units. */
type Span = { position: number; end: number };

/**
 * One search term as it was typed. In `title:"two words"*`, `head` is `title:` and `quoted` is `two words`. In a term
 * without quotation marks, such as `tag:news`, `head` is the whole term apart from a final `*`.
 */
export type TermToken = Span & {
  kind: "term";
  head: string;
  quoted?: string;
  /** The quoted part has no closing quotation mark. */
  isUnclosed: boolean;
  /** True if the term ends in `*`, so that its last word also matches longer words that start with it. */
  star: boolean;
};

export type QueryToken = TermToken | (Span & { kind: "(" | ")" | "-" | "OR" | "AND" });

// Phones type curly quotation marks, so those count too.
const QUOTATION_MARKS = /["“”„]/g;
const TOKEN = /([()])|(-)(?=[^\s)])|(?=[^\s()])([^\s()"“”„]*)(?:["“”„]([^"“”]*)(["“”]?)(\*?))?/g;

/** Splits a query into tokens. It accepts any text, even a half-typed query, and leaves syntax errors to the parser. */
export function tokenise(query: string): QueryToken[] {
  return [...query.matchAll(TOKEN)].map((match): QueryToken => {
    const [text, bracket, minus, head = "", quoted, closingMark, star] = match;
    const span = { position: match.index, end: match.index + text.length };
    if (bracket || minus) return { kind: text as "(" | ")" | "-", ...span };
    if (quoted !== undefined)
      return { kind: "term", head, quoted, isUnclosed: !closingMark, star: Boolean(star), ...span };
    if (head === "OR" || head === "AND") return { kind: head, ...span };
    return { kind: "term", head: head.replace(/\*$/, ""), isUnclosed: false, star: head.endsWith("*"), ...span };
  });
}

export function hasQuotationMark(text: string): boolean {
  return text.search(QUOTATION_MARKS) >= 0;
}

/**
 * Returns a value as it must be written after `field:` in a query: in quotation marks if it has a space, a bracket or a
 * `*`. The value's own quotation marks cannot be escaped, so they become spaces.
 */
export function quoteValue(value: string): string {
  const plain = value.replace(QUOTATION_MARKS, " ");
  return /[\s()*]/.test(plain) ? `"${plain}"` : plain;
}

/** Removes the quotation marks from the text after `field:` in a query, which leaves the value. */
export function unquoteValue(written: string): string {
  return written.replace(QUOTATION_MARKS, "");
}
