import { type Token, tokenise } from "@/common/query-tokens";
import { invalid } from "../model/errors";
import { LIMITS } from "../model/limits";
import { type Query, QueryError } from "./syntax";
import { readTerm } from "./term";

const MAX_DEPTH = 20;
const MAX_TERMS = 200;

/** Returns the tokens that the grammar is built from. AND is dropped, since terms side by side already mean that. */
export function checkedTokens(text: string): Token[] {
  const tokens = tokenise(text).filter(({ kind }) => kind !== "AND");
  const terms = tokens.filter((token) => token.kind === "term");
  const unclosed = terms.find(({ isUnclosed }) => isUnclosed);
  if (unclosed) throw new QueryError("This quotation mark is never closed", unclosed.position + unclosed.head.length);
  const excess = terms[MAX_TERMS];
  if (excess) throw new QueryError(`A query can have at most ${MAX_TERMS} terms`, excess.position);
  return tokens;
}

function join(type: "and" | "or", parts: Query[]): Query | undefined {
  return parts.length > 1 ? { type, parts } : parts[0];
}

/** `-` binds tightest, then words side by side, then `OR`: `a b OR c` is `(a b) OR c`. */
function readAlternatives(tokens: Token[], depth: number): Query | undefined {
  const alternatives: Query[] = [];
  for (let or: Token | undefined; ; or = tokens.shift()) {
    const parts: Query[] = [];
    while (tokens[0] && tokens[0].kind !== "OR" && tokens[0].kind !== ")") {
      const part = readOne(tokens, depth);
      if (part) parts.push(part);
    }
    const all = join("and", parts);
    const next = tokens[0]?.kind === "OR" ? tokens[0] : undefined;
    const lonely = or ?? next;
    if (all) alternatives.push(all);
    else if (lonely) throw new QueryError("OR needs something on both sides", lonely.position);
    if (!next) return join("or", alternatives);
  }
}

function readOne(tokens: Token[], depth: number): Query | undefined {
  const token = tokens.shift() as Token;
  if (token.kind === "term") return readTerm(token);
  if (depth === MAX_DEPTH) throw new QueryError(`This is nested more than ${MAX_DEPTH} deep`, token.position);
  if (token.kind === "-") {
    if (!tokens[0] || tokens[0].kind === "OR" || tokens[0].kind === ")")
      throw new QueryError("- needs something after it", token.position);
    const part = readOne(tokens, depth + 1);
    return part && { type: "not", part };
  }
  const inside = readAlternatives(tokens, depth + 1);
  if (!tokens.shift()) throw new QueryError("This bracket is never closed", token.position);
  if (!inside) throw new QueryError("These brackets hold nothing to look for", token.position);
  return inside;
}

/** Gives nothing for a blank query, which matches everything. Throws a `QueryError`. */
export function parseQuery(text: string): Query | undefined {
  if (text.length > LIMITS.queryLength) {
    throw new QueryError(`A query can be at most ${LIMITS.queryLength} characters long`, LIMITS.queryLength);
  }
  const tokens = checkedTokens(text.replaceAll("\0", " ").toWellFormed());
  const query = readAlternatives(tokens, 0);
  if (tokens[0]) throw new QueryError("This bracket was never opened", tokens[0].position);
  if (!query && text.trim()) throw new QueryError("There is no letter or digit to look for", text.search(/\S/));
  return query;
}

/** Parses what a caller sent in `field`, and blames that field for a syntax error. */
export function parseField(field: string, text: string | null | undefined): Query | undefined {
  try {
    return parseQuery(text ?? "");
  } catch (error) {
    throw error instanceof QueryError ? invalid({ [field]: error.message }) : error;
  }
}
