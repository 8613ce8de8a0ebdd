// The filters have no state of their own: each reads and rewrites one term of the query.

export type TermField = "provider" | "tag" | "is" | "after" | "before";

const QUOTES = /["“”„]/g;
const PIECE = /["“”„][^"“”]*["“”]?|\s+|[()]|[^\s()"“”„]+/g;

/** Splits a query at the spaces that are outside brackets and quotation marks. */
function outerTerms(query: string): string[] {
  const terms = [""];
  let depth = 0;
  for (const [piece] of query.matchAll(PIECE)) {
    depth += Number(piece === "(") - Number(piece === ")");
    terms.push(depth <= 0 && !piece.trim() ? "" : terms.pop() + piece);
  }
  return terms.filter(Boolean);
}

/** The terms that every match must meet. Alternatives count as one, in brackets. */
function requiredTerms(query: string): string[] {
  const terms = outerTerms(query);
  return terms.includes("OR") ? [`(${query.trim()})`] : terms;
}

const isOf = (field: TermField, term: string): boolean => term.toLowerCase().startsWith(`${field}:`);

/** The value that the query asks of a field, or "" if it asks none. */
export function readTerm(query: string, field: TermField): string {
  const term = requiredTerms(query).find((candidate) => isOf(field, candidate)) ?? "";
  return term.slice(field.length + 1).replace(QUOTES, "");
}

/** The query with this value for a field, or with "", without that term. */
export function writeTerm(query: string, field: TermField, value: string): string {
  const terms = requiredTerms(query);
  const place = terms.findIndex((term) => isOf(field, term));
  if (place < 0 && !value) return query;
  const plain = value.replace(QUOTES, " ");
  const written = value && `${field}:${/[\s()*]/.test(plain) ? `"${plain}"` : plain}`;
  terms[place < 0 ? terms.length : place] = written;
  return terms.filter(Boolean).join(" ");
}

/** The query with its last word taken as unfinished, if it ends in a word that is looked for. */
export function withOpenEnd(query: string): string | undefined {
  return /(^|\s)[\p{L}\p{N}]{2,}$/u.test(query) && !/\b(OR|AND)$/.test(query) ? `${query}*` : undefined;
}
