// The filters of the search screen keep no state. Each reads and rewrites one term of the query.
import { hasQuotationMark, quoteValue, tokenise, unquoteValue } from "@/common/query-tokens";
import { words } from "@/common/words";

export type TermField = "provider" | "tag" | "is" | "after" | "before";

/** Splits a query at the spaces that are outside brackets and quotation marks. */
function topLevelTerms(query: string): string[] {
  const spans: { start: number; end: number }[] = [];
  let depth = 0;
  for (const { kind, position, end } of tokenise(query)) {
    const last = spans.at(-1);
    if (last && (depth > 0 || last.end === position)) last.end = end;
    else spans.push({ start: position, end });
    if (kind === "(") depth++;
    if (kind === ")") depth--;
  }
  return spans.map(({ start, end }) => query.slice(start, end));
}

/** Returns the terms that every result must match. A query with a top-level OR counts as one term, in brackets. */
function requiredTerms(query: string): string[] {
  const terms = topLevelTerms(query);
  return terms.includes("OR") ? [`(${query.trim()})`] : terms;
}

const hasField = (term: string, field: TermField): boolean => term.toLowerCase().startsWith(`${field}:`);

/** Returns the value that the query requires for a field, such as "news" for `tag` in `ferry tag:news`, or "". */
export function readTerm(query: string, field: TermField): string {
  const term = requiredTerms(query).find((candidate) => hasField(candidate, field)) ?? "";
  return unquoteValue(term.slice(field.length + 1));
}

/** Returns the query with the field's term set to `value`. An empty value removes the term. */
export function writeTerm(query: string, field: TermField, value: string): string {
  const terms = requiredTerms(query);
  const index = terms.findIndex((term) => hasField(term, field));
  if (index < 0 && !value) return query;
  terms[index < 0 ? terms.length : index] = value && `${field}:${quoteValue(value)}`;
  return terms.filter(Boolean).join(" ");
}

/**
 * If the query ends in a plain word of two or more characters, which may be half typed, returns the query with `*`
 * added: `night fer` becomes `night fer*`. Otherwise it returns undefined.
 */
export function withPrefixWildcard(query: string): string | undefined {
  const tokens = tokenise(query);
  const last = tokens.at(-1);
  if (last?.kind !== "term" || tokens.at(-2)?.end === last.position) return undefined;
  return /^[\p{L}\p{N}]{2,}$/u.test(query.slice(last.position)) ? `${query}*` : undefined;
}

export type Named = { id: number; name: string };

/**
 * Returns the value for `provider:` that selects only this provider. That is its name, unless the name has no letter,
 * has a quotation mark, or also matches another provider, as "News" matches "World News". Then it is the id.
 */
export function providerTerm({ id, name }: Named, all: Named[]): string {
  const ownWords = words(name);
  const isSearchable = /\p{L}/u.test(name) && !hasQuotationMark(name);
  const isUnique = !all.some((other) => other.id !== id && words(other.name).includes(ownWords));
  return isSearchable && isUnique ? name : String(id);
}
