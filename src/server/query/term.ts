import type { TermToken } from "@/common/query-tokens";
import { tagWord, words } from "@/common/words";
import { type Comparison, type Phrase, type Query, QueryError } from "./syntax";

export const FIELDS = ["title", "author", "tag", "provider", "is", "after", "before"];

const FIELD = new RegExp(`^(${FIELDS.join("|")}):(.*)$`, "is");
const DATA = /^data\.([^<>=!:]*)(>=|<=|!=|[<>=:])(.*)$/s;
const DATA_KEY = /^[\p{L}\p{N}_$@-]+$/u;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i;
const STATES: Record<string, Query> = {
  unread: { type: "is", field: "read", value: false },
  read: { type: "is", field: "read", value: true },
  starred: { type: "is", field: "starred", value: true },
};

function phrase(field: Phrase["field"], text: string, prefix: boolean): Phrase | undefined {
  const found = field === "tags" ? tagWord(text) : words(text);
  return found ? { type: "phrase", field, words: found, prefix } : undefined;
}

function date(text: string, position: number): Date {
  const [, day, time = "T00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text) ?? [];
  const read = new Date(`${day}${time}${zone}`);
  const exists = !Number.isNaN(read.getTime()) && new Date(`${day}`).toISOString().startsWith(`${day}`);
  if (!exists || read.getUTCFullYear() < 1 || read.getUTCFullYear() > 9999) {
    throw new QueryError(`"${text}" is not a date. Write it like 2026-01-31`, position);
  }
  return read;
}

function dataComparison([, keys = "", sign, bare = ""]: RegExpExecArray, term: TermToken): Query {
  const path = keys.split(".");
  if (!path.every((key) => DATA_KEY.test(key))) {
    throw new QueryError(`"data.${keys}" is not a path. Write it like data.price or data.wind.speed`, term.position);
  }
  const comparison = (sign === ":" ? "=" : sign) as Comparison;
  const position = term.position + term.head.length - bare.length;
  if (term.quoted === undefined && NUMBER.test(bare)) return { type: "data", path, comparison, value: Number(bare) };
  if (comparison !== "=" && comparison !== "!=") throw new QueryError(`${sign} needs a number after it`, position);
  if (term.quoted !== undefined) return { type: "data", path, comparison, value: bare + term.quoted };
  if (!bare) throw new QueryError(`${sign} needs a value after it`, position);
  return { type: "data", path, comparison, value: bare === "true" || bare === "false" ? bare === "true" : bare };
}

function fieldTerm([, name = "", bare = ""]: RegExpExecArray, term: TermToken): Query {
  const [field, value] = [name.toLowerCase(), bare + (term.quoted ?? "")];
  const position = term.position + name.length + 1;
  if (!value) throw new QueryError(`${field}: needs a value right after it`, position);
  if (field === "after" || field === "before") return { type: field, date: date(value, position) };
  if (field === "provider") {
    return {
      type: "provider",
      id: /^\d{1,9}$/.test(bare) ? Number(bare) : undefined,
      words: words(value),
      prefix: term.star,
    };
  }
  if (field === "is") {
    if (Object.hasOwn(STATES, value.toLowerCase())) return STATES[value.toLowerCase()] as Query;
    throw new QueryError(`is: takes unread, read or starred, not "${value}"`, position);
  }
  const found = phrase(field === "tag" ? "tags" : (field as "title" | "author"), value, term.star);
  if (!found) throw new QueryError(`${field}: needs a letter or a digit after it`, position);
  return found;
}

/** Gives nothing for a term of punctuation alone, such as a dash in a pasted headline. */
export function readTerm(term: TermToken): Query | undefined {
  const data = DATA.exec(term.head);
  if (data) return dataComparison(data, term);
  if (/^data\.\w/.test(term.head)) {
    throw new QueryError(
      `${term.head} needs a comparison, with no spaces: ${term.head}>100. To look for those words, quote them`,
      term.position + term.head.length,
    );
  }
  const field = FIELD.exec(term.head);
  if (field) return fieldTerm(field, term);
  return phrase("any", `${term.head} ${term.quoted ?? ""}`, term.star);
}
