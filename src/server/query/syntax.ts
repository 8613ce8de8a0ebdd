export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** Words in a row. `any` looks in the title, the author and the body. With `prefix`, the last word may go on. */
export type Phrase = { type: "phrase"; field: "any" | "title" | "author" | "tags"; words: string; prefix: boolean };

export type Query =
  | Phrase
  | { type: "and" | "or"; parts: Query[] }
  | { type: "not"; part: Query }
  | { type: "provider"; id?: number; words: string; prefix: boolean }
  | { type: "is"; field: "read" | "starred"; value: boolean }
  | { type: "after" | "before"; date: Date }
  | { type: "data"; path: string[]; comparison: Comparison; value: number | string | boolean };

/** `position` counts UTF-16 units from 0. */
export class QueryError extends Error {
  constructor(
    readonly reason: string,
    readonly position: number,
  ) {
    super(`${reason} (at character ${position + 1})`);
  }
}

/** Every term of a query, whatever its place. */
export function termsOf(query: Query): Query[] {
  if (query.type === "and" || query.type === "or") return query.parts.flatMap(termsOf);
  return query.type === "not" ? termsOf(query.part) : [query];
}

/** The phrases that a match can contain, leaving out those that it must not. */
export function soughtPhrases(query: Query, negated = false): Phrase[] {
  if (query.type === "and" || query.type === "or") return query.parts.flatMap((part) => soughtPhrases(part, negated));
  if (query.type === "not") return soughtPhrases(query.part, !negated);
  return query.type === "phrase" && !negated ? [query] : [];
}
