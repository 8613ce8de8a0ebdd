// Splits a query into tokens. The server parses them, and the search screen edits the text that they point to.

/** `position` and `end` are offsets into the query, in UTF-16 units. */
type Span = { position: number; end: number };

/**
 * One search term as it was typed. In `title:"two words"*`, the head is `title:` and the quoted part is `two words`.
 */
export type TermToken = Span & {
  kind: "term";
  head: string;
  quoted?: string;
  /** The quoted part has no closing quotation mark. */
  isUnclosed: boolean;
  /** It ends in `*`, so its last word is a prefix. */
  star: boolean;
};

export type QueryToken = TermToken | (Span & { kind: "(" | ")" | "-" | "OR" | "AND" });

// Phones type curly quotation marks, so those count too.
const QUOTATION_MARKS = /["“”„]/g;
const TOKEN = /([()])|(-)(?=[^\s)])|(?=[^\s()])([^\s()"“”„]*)(?:["“”„]([^"“”]*)(["“”]?)(\*?))?/g;

/** Accepts any text, even a half-typed query. The parser is what reports syntax errors. */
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

/** Returns the text to write after `field:` for a value. Quotation marks cannot be escaped, so they become spaces. */
export function quoteValue(value: string): string {
  const plain = value.replace(QUOTATION_MARKS, " ");
  return /[\s()*]/.test(plain) ? `"${plain}"` : plain;
}

/** Returns the value that was written after `field:`. */
export function unquoteValue(written: string): string {
  return written.replace(QUOTATION_MARKS, "");
}
