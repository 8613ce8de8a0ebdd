// Parses a single term of a query: a word, a quoted phrase, `field:value`, or a comparison such as `data.price>100`.
import type { TermToken } from "@/common/query-tokens";
import { tagWord, words } from "@/common/words";
import { type Comparison, type Phrase, type Query, QueryError } from "./syntax";

export const FIELDS = ["title", "author", "tag", "provider", "is", "after", "before"];

const FIELD_TERM = new RegExp(`^(${FIELDS.join("|")}):(.*)$`, "is");
const DATA_TERM = /^data\.([^<>=!:]*)(>=|<=|!=|[<>=:])(.*)$/s;
const DATA_KEY = /^[\p{L}\p{N}_$@-]+$/u;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** What may follow `is:`. */
const STATES: Record<string, Query> = {
  unread: { type: "is", field: "read", value: false },
  read: { type: "is", field: "read", value: true },
  starred: { type: "is", field: "starred", value: true },
};

/** Makes a phrase of a text's normalised words. Returns undefined if the text has no words. */
function toPhrase(field: Phrase["field"], text: string, prefix: boolean): Phrase | undefined {
  const normalised = field === "tags" ? tagWord(text) : words(text);
  return normalised ? { type: "phrase", field, words: normalised, prefix } : undefined;
}

/** Parses an ISO 8601 date. The time defaults to midnight, and the time zone to UTC. */
function parseDate(text: string, position: number): Date {
  const [, day, time = "T00:00", zone = "Z"] = ISO_DATE.exec(text) ?? [];
  const date = new Date(`${day}${time}${zone}`);
  // `Date` turns a day that does not exist, such as 30 February, into a day of the next month.
  const exists = !Number.isNaN(date.getTime()) && new Date(`${day}`).toISOString().startsWith(`${day}`);
  if (!exists || date.getUTCFullYear() < 1 || date.getUTCFullYear() > 9999) {
    throw new QueryError(`"${text}" is not a date. Write it like 2026-01-31`, position);
  }
  return date;
}

/** Parses a match of DATA_TERM. A value without quotation marks may be a number or a boolean. Any other is text. */
function parseDataTerm([, keys = "", sign, unquoted = ""]: RegExpExecArray, term: TermToken): Query {
  const path = keys.split(".");
  if (!path.every((key) => DATA_KEY.test(key))) {
    throw new QueryError(`"data.${keys}" is not a path. Write it like data.price or data.wind.speed`, term.position);
  }
  const comparison = (sign === ":" ? "=" : sign) as Comparison;
  const compareWith = (value: number | string | boolean): Query => ({ type: "data", path, comparison, value });
  const valuePosition = term.position + term.head.length - unquoted.length;

  if (term.quoted === undefined && NUMBER.test(unquoted)) return compareWith(Number(unquoted));
  if (comparison !== "=" && comparison !== "!=") throw new QueryError(`${sign} needs a number after it`, valuePosition);
  if (term.quoted !== undefined) return compareWith(unquoted + term.quoted);
  if (!unquoted) throw new QueryError(`${sign} needs a value after it`, valuePosition);
  if (unquoted === "true" || unquoted === "false") return compareWith(unquoted === "true");
  return compareWith(unquoted);
}

/** Parses a match of FIELD_TERM. */
function parseFieldTerm([, name = "", unquoted = ""]: RegExpExecArray, term: TermToken): Query {
  const field = name.toLowerCase();
  const value = unquoted + (term.quoted ?? "");
  const valuePosition = term.position + name.length + 1;
  if (!value) throw new QueryError(`${field}: needs a value right after it`, valuePosition);

  if (field === "after" || field === "before") return { type: field, date: parseDate(value, valuePosition) };
  if (field === "provider") {
    const id = /^\d{1,9}$/.test(unquoted) ? Number(unquoted) : undefined;
    return { type: "provider", id, words: words(value), prefix: term.star };
  }
  if (field === "is") {
    const state = value.toLowerCase();
    if (Object.hasOwn(STATES, state)) return STATES[state] as Query;
    throw new QueryError(`is: takes unread, read or starred, not "${value}"`, valuePosition);
  }
  const phrase = toPhrase(field === "tag" ? "tags" : (field as "title" | "author"), value, term.star);
  if (!phrase) throw new QueryError(`${field}: needs a letter or a digit after it`, valuePosition);
  return phrase;
}

/** Parses a term. Returns undefined if it is only punctuation, such as a dash in a pasted headline. */
export function parseTerm(term: TermToken): Query | undefined {
  const dataMatch = DATA_TERM.exec(term.head);
  if (dataMatch) return parseDataTerm(dataMatch, term);
  if (/^data\.\w/.test(term.head)) {
    throw new QueryError(
      `${term.head} needs a comparison, with no spaces: ${term.head}>100. To look for those words, quote them`,
      term.position + term.head.length,
    );
  }
  const fieldMatch = FIELD_TERM.exec(term.head);
  if (fieldMatch) return parseFieldTerm(fieldMatch, term);
  return toPhrase("any", `${term.head} ${term.quoted ?? ""}`, term.star);
}
