// The syntax tree of the query language, which both searches and the filters of mappings use.

export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** One or more words that must occur next to each other, in this order. */
export type Phrase = {
  type: "phrase";
  /** `any` searches the title, the author and the body. */
  field: "any" | "title" | "author" | "tags";
  /** The words as `common/words.ts` normalises them, separated by single spaces. */
  words: string;
  /** Whether the last word also matches longer words that start with it, as in `harb*`. */
  prefix: boolean;
};

export type Query =
  | Phrase
  | { type: "and" | "or"; parts: Query[] }
  | { type: "not"; part: Query }
  /** `provider:12` sets `id`. `provider:news` looks for words in the provider's name. */
  | { type: "provider"; id?: number; words: string; prefix: boolean }
  /** `is:read`, `is:unread` or `is:starred`. */
  | { type: "is"; field: "read" | "starred"; value: boolean }
  | { type: "after" | "before"; date: Date }
  /** A comparison with a value in the item's `data`, such as `data.wind.speed>20`. */
  | { type: "data"; path: string[]; comparison: Comparison; value: number | string | boolean };

/** A syntax error. `position` is its offset in the query's text, in UTF-16 units and counted from 0. */
export class QueryError extends Error {
  constructor(
    readonly reason: string,
    readonly position: number,
  ) {
    super(`${reason} (at character ${position + 1})`);
  }
}

/** Returns the phrases that a query searches for. Phrases that it excludes are left out. */
export function soughtPhrases(query: Query, isNegated = false): Phrase[] {
  if (query.type === "and" || query.type === "or") return query.parts.flatMap((part) => soughtPhrases(part, isNegated));
  if (query.type === "not") return soughtPhrases(query.part, !isNegated);
  return query.type === "phrase" && !isNegated ? [query] : [];
}
