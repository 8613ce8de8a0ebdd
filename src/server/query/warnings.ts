// Warns about parts of a query that are valid but probably do not mean what the owner intended, usually because they
// are written in the syntax of another search engine.

import type { QueryToken } from "@/common/query-tokens";
import { nearestName, quote } from "../model/warnings";
import { canStartOperand, checkedTokens, parseQuery } from "./parse";
import { QueryError } from "./syntax";
import { FIELDS } from "./term";

/** A term of the query, with its context. */
type Term = {
  /** The term as it was typed, up to its first quotation mark. */
  text: string;
  hasQuotedPart: boolean;
  isFirst: boolean;
  next?: QueryToken;
};

const URL_START = /^([a-z][a-z\d+.-]*:\/\/|(mailto|tel|urn|magnet|doi|arxiv):|localhost:\d|[\w.-]+\.[a-z]{2,}[/:?])/i;
const FIELD_LIKE = /^(\p{L}[\p{L}_-]+):(?![:\\])(.*)$/su;
const COMPARISON = /^(\p{L}[\p{L}\p{N}_.]+)(>=|<=|!=|[<>=])([^<>=]*)$/u;

/**
 * How similar a word must be to a field's name for that field to be suggested. The threshold is high because the names
 * are so short that unrelated words, such as "site" and "title", share most of their letters.
 */
const FIELD_SIMILARITY = 0.7;

const HOW_TO_OR = "To find either term, write OR in capitals, with a space on each side.";
const HOW_TO_AND = "Terms side by side must all match, so only a space is needed.";
const HOW_TO_EXCLUDE = "To exclude a term, put a minus sign right before it.";

/** Operators that other query languages put between two terms, each with the rest of its warning. */
const FOREIGN_OPERATORS: [RegExp, string][] = [
  [/^or$/i, `is searched for as a word. ${HOW_TO_OR}`],
  [/^and$/i, `is searched for as a word. ${HOW_TO_AND}`],
  [/^not$/i, `is searched for as a word. ${HOW_TO_EXCLUDE}`],
  [/^(XOR|NOR|NEAR(\/\d+)?)$/, "is searched for as a word. The operators are OR and a minus sign."],
  [/^\|\|?$/, `is ignored, so both sides must match. ${HOW_TO_OR}`],
  [/^&&$/, `is ignored. ${HOW_TO_AND}`],
];

/** Symbols that have a meaning inside a term in other query languages. In this one they only separate words. */
const FOREIGN_SYMBOLS: [RegExp, string][] = [
  [/^[!–−]\p{L}/u, `is searched for, not excluded. ${HOW_TO_EXCLUDE}`],
  [/[\p{L}\p{N}]\||\|[\p{L}\p{N}]/u, `does not mean "or". ${HOW_TO_OR}`],
  [/[\p{L}\p{N}]&&[\p{L}\p{N}]/u, `is searched for as words in a row. ${HOW_TO_AND}`],
  [/\*\p{L}/u, "has a * that is ignored. It works only at the end of a word, as in harb*."],
  [/^tag:[^,]+,./i, "is searched for as a single tag. Write tag: before each, and OR between them to find either."],
];

function checkForeignOperator({ text, hasQuotedPart, isFirst, next }: Term): string | undefined {
  if (hasQuotedPart || !canStartOperand(next)) return undefined;
  // A first word such as "not" is probably meant as a word. Only NOT in capitals is likely to be an operator there.
  if (isFirst && text !== "NOT") return undefined;
  return FOREIGN_OPERATORS.find(([pattern]) => pattern.test(text))?.[1];
}

function checkForeignSymbol({ text }: Term): string | undefined {
  return FOREIGN_SYMBOLS.find(([pattern]) => pattern.test(text))?.[1];
}

function checkUnknownField({ text, hasQuotedPart }: Term): string | undefined {
  const [, name, value] = FIELD_LIKE.exec(text) ?? [];
  // A colon with no value after it is probably part of a pasted headline, as in "Breaking: ferry returns".
  if (!name || !(value || hasQuotedPart) || FIELDS.includes(name.toLowerCase())) return undefined;
  const nearest = nearestName(name, FIELDS, FIELD_SIMILARITY);
  const advice = nearest
    ? `Did you mean ${nearest}:?`
    : `The fields are ${FIELDS.map((field) => `${field}:`).join(" ")} and data.NAME.`;
  return `is searched for as words, since there is no field ${quote(name)}. ${advice}`;
}

/** Detects a comparison such as `price>100` or `title=ferry`, which should be `data.price>100` or `title:ferry`. */
function checkComparison({ text, hasQuotedPart }: Term): string | undefined {
  const [, name, sign, value] = COMPARISON.exec(text) ?? [];
  if (!name || !(value || hasQuotedPart)) return undefined;
  const meant = FIELDS.includes(name.toLowerCase()) ? `${name}:` : `data.${name.replace(/^data\./i, "")}${sign}`;
  return `is searched for as words, not compared. Did you mean ${quote(meant + value)}?`;
}

function warningsAboutTerm(term: Term): string[] {
  // URLs and `data.` comparisons get no warnings, since any symbol can be a real part of a URL or of a compared value.
  if (term.text.startsWith("data.") || URL_START.test(term.text)) return [];
  const problem =
    checkForeignOperator(term) ?? checkUnknownField(term) ?? checkComparison(term) ?? checkForeignSymbol(term);
  return problem ? [`${quote(term.text)} ${problem}`] : [];
}

/** Warns about a phrase in single quotation marks, which are ignored like any other punctuation. */
function singleQuoteWarnings(terms: Term[]): string[] {
  const opening = terms.findIndex(({ text }) => /^(\w+:)?['‘]\p{L}[^'’]*$/u.test(text));
  const isClosed = opening >= 0 && terms.slice(opening + 1).some(({ text }) => /['’]$/.test(text));
  return isClosed ? ['Single quotation marks are ignored. Write a phrase in double ones, as in "night ferry".'] : [];
}

/** Returns the warnings about a query. A query with a syntax error has none, because it is rejected anyway. */
export function queryWarnings(query: string): string[] {
  try {
    parseQuery(query);
  } catch (error) {
    if (error instanceof QueryError) return [];
    throw error;
  }
  const tokens = checkedTokens(query);
  const terms: Term[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.kind !== "term") continue;
    const hasQuotedPart = token.quoted !== undefined;
    const text = token.star && !hasQuotedPart ? `${token.head}*` : token.head;
    terms.push({ text, hasQuotedPart, isFirst: index === 0, next: tokens[index + 1] });
  }
  return [...new Set(terms.flatMap(warningsAboutTerm)), ...singleQuoteWarnings(terms)];
}
