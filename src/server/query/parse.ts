// A recursive descent parser for the query language. Its functions consume tokens from the front of a shared array.
// `-` binds most tightly, then terms side by side (an implicit AND), then `OR`. So `a b OR c` means `(a b) OR c`.
import { type QueryToken, tokenise } from "@/common/query-tokens";
import { invalid } from "../model/errors";
import { LIMITS } from "../model/limits";
import { type Query, QueryError } from "./syntax";
import { parseTerm } from "./term";

const MAX_DEPTH = 20;
const MAX_TERMS = 200;

/**
 * Splits a query into tokens, and throws if it has an unclosed quotation mark or too many terms. AND is dropped, since
 * terms side by side already mean that.
 */
export function checkedTokens(text: string): QueryToken[] {
  const tokens = tokenise(text).filter(({ kind }) => kind !== "AND");
  const terms = tokens.filter((token) => token.kind === "term");
  const unclosed = terms.find(({ isUnclosed }) => isUnclosed);
  if (unclosed) throw new QueryError("This quotation mark is never closed", unclosed.position + unclosed.head.length);
  const excess = terms[MAX_TERMS];
  if (excess) throw new QueryError(`A query can have at most ${MAX_TERMS} terms`, excess.position);
  return tokens;
}

/** Whether a token can start an operand: a term, a negation or a group in brackets. */
export function canStartOperand(token: QueryToken | undefined): boolean {
  return token !== undefined && token.kind !== "OR" && token.kind !== ")";
}

/** Joins queries with an operator. A single query needs no operator, and an empty list results in undefined. */
function combine(type: "and" | "or", parts: Query[]): Query | undefined {
  return parts.length > 1 ? { type, parts } : parts[0];
}

/** Parses alternatives that are separated by OR, up to a closing bracket or the end of the query. */
function parseOr(tokens: QueryToken[], depth: number): Query | undefined {
  const alternatives: Query[] = [];
  let previousOr: QueryToken | undefined;
  while (true) {
    const alternative = parseAnd(tokens, depth);
    const nextOr = tokens[0]?.kind === "OR" ? tokens.shift() : undefined;
    const adjacentOr = previousOr ?? nextOr;
    if (alternative) alternatives.push(alternative);
    else if (adjacentOr) throw new QueryError("OR needs something on both sides", adjacentOr.position);
    if (!nextOr) return combine("or", alternatives);
    previousOr = nextOr;
  }
}

/** Parses operands that stand side by side. */
function parseAnd(tokens: QueryToken[], depth: number): Query | undefined {
  const parts: Query[] = [];
  while (canStartOperand(tokens[0])) {
    const part = parseOperand(tokens, depth);
    if (part) parts.push(part);
  }
  return combine("and", parts);
}

/** Parses a term, a negation or a group in brackets. Returns undefined for a term that is only punctuation. */
function parseOperand(tokens: QueryToken[], depth: number): Query | undefined {
  const token = tokens.shift() as QueryToken;
  if (token.kind === "term") return parseTerm(token);
  if (depth === MAX_DEPTH) throw new QueryError(`This is nested more than ${MAX_DEPTH} deep`, token.position);
  if (token.kind === "-") {
    if (!canStartOperand(tokens[0])) throw new QueryError("- needs something after it", token.position);
    const part = parseOperand(tokens, depth + 1);
    return part && { type: "not", part };
  }
  const group = parseOr(tokens, depth + 1);
  const closingBracket = tokens.shift();
  if (!closingBracket) throw new QueryError("This bracket is never closed", token.position);
  if (!group) throw new QueryError("These brackets hold nothing to look for", token.position);
  return group;
}

/** Parses a query, or throws a `QueryError`. Returns undefined for a blank query, which matches every item. */
export function parseQuery(text: string): Query | undefined {
  if (text.length > LIMITS.queryLength) {
    throw new QueryError(`A query can be at most ${LIMITS.queryLength} characters long`, LIMITS.queryLength);
  }
  const tokens = checkedTokens(text.replaceAll("\0", " ").toWellFormed());
  const query = parseOr(tokens, 0);
  if (tokens[0]) throw new QueryError("This bracket was never opened", tokens[0].position);
  if (!query && text.trim()) throw new QueryError("There is no letter or digit to look for", text.search(/\S/));
  return query;
}

/** Parses a query from a field of an API request. A syntax error is thrown as a validation error of that field. */
export function parseField(field: string, text: string | null | undefined): Query | undefined {
  try {
    return parseQuery(text ?? "");
  } catch (error) {
    throw error instanceof QueryError ? invalid({ [field]: error.message }) : error;
  }
}
