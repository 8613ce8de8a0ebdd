import { type ItemWords, words } from "@/common/words";
import { valueAt } from "../model/json";
import type { Comparison, Phrase, Query } from "./syntax";

/** What a query can ask about an item. */
export type Candidate = {
  words: ItemWords;
  provider: { id: number; name: string };
  date: Date;
  read: boolean;
  starred: boolean;
  data: unknown;
};

function hasPhrase(text: string, { words: sought, prefix }: Pick<Phrase, "words" | "prefix">): boolean {
  return ` ${text} `.includes(prefix ? ` ${sought}` : ` ${sought} `);
}

/** `provider:` takes an id, or words that stand in the name. */
export function isProvider(term: Extract<Query, { type: "provider" }>, provider: Candidate["provider"]): boolean {
  if (term.id !== undefined) return term.id === provider.id;
  return term.words !== "" && hasPhrase(words(provider.name), term);
}

/** A value that is missing, or of another type, matches no comparison, not even `!=`. */
function compares(found: unknown, comparison: Comparison, value: number | string | boolean): boolean {
  if (typeof found !== typeof value) return false;
  const left = found as typeof value;
  return {
    "=": left === value,
    "!=": left !== value,
    "<": left < value,
    "<=": left <= value,
    ">": left > value,
    ">=": left >= value,
  }[comparison];
}

/** The meaning of a query. The store's SQL must agree with it, and a property test holds it to that. */
export function matches(query: Query, item: Candidate): boolean {
  switch (query.type) {
    case "and":
      return query.parts.every((part) => matches(part, item));
    case "or":
      return query.parts.some((part) => matches(part, item));
    case "not":
      return !matches(query.part, item);
    case "phrase": {
      const fields = query.field === "any" ? (["title", "author", "body"] as const) : [query.field];
      return fields.some((field) => hasPhrase(item.words[field], query));
    }
    case "provider":
      return isProvider(query, item.provider);
    case "is":
      return item[query.field] === query.value;
    case "after":
      return item.date >= query.date;
    case "before":
      return item.date < query.date;
    case "data":
      return compares(valueAt(item.data, query.path), query.comparison, query.value);
  }
}
