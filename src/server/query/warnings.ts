// Finds what is valid in a query, but was probably written for another search engine's syntax.

import type { Token } from "@/common/query-tokens";
import { nearestName, quote } from "../model/warnings";
import { checkedTokens, parseQuery } from "./parse";
import { QueryError } from "./syntax";
import { FIELDS } from "./term";

/** A term as it was typed, up to any quotation mark, and what stands around it. */
type Term = { text: string; hasQuotedPart: boolean; isFirst: boolean; next?: Token };

const URL_START = /^([a-z][a-z\d+.-]*:\/\/|(mailto|tel|urn|magnet|doi|arxiv):|localhost:\d|[\w.-]+\.[a-z]{2,}[/:?])/i;
const FIELD_LIKE = /^(\p{L}[\p{L}_-]+):(?![:\\])(.*)$/su;
const COMPARISON = /^(\p{L}[\p{L}\p{N}_.]+)(>=|<=|!=|[<>=])([^<>=]*)$/u;

/** The fields' names are so short that unrelated words, such as site and title, share most of their letters. */
const FIELD_SIMILARITY = 0.7;

const HOW_TO_OR = "To find either term, write OR in capitals, with a space on each side.";
const HOW_TO_AND = "Terms side by side must all match, so only a space is needed.";
const HOW_TO_EXCLUDE = "To exclude a term, put a minus sign right before it.";

/** Operators of other query languages, which stand between two terms. */
const FOREIGN_OPERATORS: [RegExp, string][] = [
  [/^or$/i, `is searched for as a word. ${HOW_TO_OR}`],
  [/^and$/i, `is searched for as a word. ${HOW_TO_AND}`],
  [/^not$/i, `is searched for as a word. ${HOW_TO_EXCLUDE}`],
  [/^(XOR|NOR|NEAR(\/\d+)?)$/, "is searched for as a word. The operators are OR and a minus sign."],
  [/^\|\|?$/, `is ignored, so both sides must match. ${HOW_TO_OR}`],
  [/^&&$/, `is ignored. ${HOW_TO_AND}`],
];

/** Signs of other query languages within a term. Here, they only separate words. */
const FOREIGN_SIGNS: [RegExp, string][] = [
  [/^[!–−]\p{L}/u, `is searched for, not excluded. ${HOW_TO_EXCLUDE}`],
  [/[\p{L}\p{N}]\||\|[\p{L}\p{N}]/u, `does not mean "or". ${HOW_TO_OR}`],
  [/[\p{L}\p{N}]&&[\p{L}\p{N}]/u, `is searched for as words in a row. ${HOW_TO_AND}`],
  [/\*\p{L}/u, "has a * that is ignored. It works only at the end of a word, as in harb*."],
  [/^tag:[^,]+,./i, "is searched for as a single tag. Write tag: before each, and OR between them to find either."],
];

function foreignOperator({ text, hasQuotedPart, isFirst, next }: Term): string | undefined {
  const precedesTerm = next !== undefined && next.kind !== ")" && next.kind !== "OR";
  // A query may well begin with the word "not", but hardly with NOT.
  if (hasQuotedPart || !precedesTerm || (isFirst && text !== "NOT")) return undefined;
  return FOREIGN_OPERATORS.find(([pattern]) => pattern.test(text))?.[1];
}

function foreignSign({ text }: Term): string | undefined {
  return FOREIGN_SIGNS.find(([pattern]) => pattern.test(text))?.[1];
}

function unknownField({ text, hasQuotedPart }: Term): string | undefined {
  const [, name, value] = FIELD_LIKE.exec(text) ?? [];
  // With no value, it is the colon of a pasted headline.
  if (!name || !(value || hasQuotedPart) || FIELDS.includes(name.toLowerCase())) return undefined;
  const nearest = nearestName(name, FIELDS, FIELD_SIMILARITY);
  const advice = nearest
    ? `Did you mean ${nearest}:?`
    : `The fields are ${FIELDS.map((field) => `${field}:`).join(" ")} and data.NAME.`;
  return `is searched for as words, since there is no field ${quote(name)}. ${advice}`;
}

function strayComparison({ text, hasQuotedPart }: Term): string | undefined {
  const [, name, sign, value] = COMPARISON.exec(text) ?? [];
  if (!name || !(value || hasQuotedPart)) return undefined;
  const meant = FIELDS.includes(name.toLowerCase()) ? `${name}:` : `data.${name.replace(/^data\./i, "")}${sign}`;
  return `is searched for as words, not compared. Did you mean ${quote(meant + value)}?`;
}

function warningsAboutTerm(term: Term): string[] {
  // A value in data is compared exactly, whatever signs it holds.
  if (term.text.startsWith("data.") || URL_START.test(term.text)) return [];
  const fault = foreignOperator(term) ?? unknownField(term) ?? strayComparison(term) ?? foreignSign(term);
  return fault ? [`${quote(term.text)} ${fault}`] : [];
}

function singleQuotes(terms: Term[]): string[] {
  const opening = terms.findIndex(({ text }) => /^(\w+:)?['‘]\p{L}[^'’]*$/u.test(text));
  const isClosed = opening >= 0 && terms.slice(opening + 1).some(({ text }) => /['’]$/.test(text));
  return isClosed ? ['Single quotation marks are ignored. Write a phrase in double ones, as in "night ferry".'] : [];
}

/** A query with a syntax error has no warnings, since it is refused. */
export function queryWarnings(query: string): string[] {
  try {
    parseQuery(query);
  } catch (error) {
    if (error instanceof QueryError) return [];
    throw error;
  }
  const tokens = checkedTokens(query);
  const terms = tokens.flatMap((token, index): Term[] =>
    token.kind === "term"
      ? [
          {
            text: token.head + (token.star && token.quoted === undefined ? "*" : ""),
            hasQuotedPart: token.quoted !== undefined,
            isFirst: index === 0,
            next: tokens[index + 1],
          },
        ]
      : [],
  );
  return [...new Set(terms.flatMap(warningsAboutTerm)), ...singleQuotes(terms)];
}
