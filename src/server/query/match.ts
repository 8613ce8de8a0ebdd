// Tests an item against a query in memory, which is how arriving items are routed. This file defines what a query
// means. The store's SQL must select the same items, and a property test (test/query/meaning.test.ts) checks that.
import { type ItemWords, words } from "@/common/words";
import { valueAt } from "../model/json";
import type { Comparison, Phrase, Query } from "./syntax";

/** The parts of an item that a query can test. */
export type MatchableItem = {
  words: ItemWords;
  provider: { id: number; name: string };
  date: Date;
  read: boolean;
  starred: boolean;
  data: unknown;
};

/**
 * Whether a text contains a phrase. Both are normalised words with single spaces between them, so padding them with
 * spaces makes only whole words match. With `prefix`, the last word may be the start of a longer one.
 */
function hasPhrase(text: string, { words: sought, prefix }: Pick<Phrase, "words" | "prefix">): boolean {
  return ` ${text} `.includes(prefix ? ` ${sought}` : ` ${sought} `);
}

/** Whether a `provider:` term names this provider, either by its id or by words that occur in its name. */
export function matchesProvider(
  term: Extract<Query, { type: "provider" }>,
  provider: MatchableItem["provider"],
): boolean {
  if (term.id !== undefined) return term.id === provider.id;
  return term.words !== "" && hasPhrase(words(provider.name), term);
}

/** A value that is missing, or that has another type, matches no comparison, not even `!=`. */
function matchesComparison(found: unknown, comparison: Comparison, value: number | string | boolean): boolean {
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

export function matches(query: Query, item: MatchableItem): boolean {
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
      return matchesProvider(query, item.provider);
    case "is":
      return item[query.field] === query.value;
    case "after":
      return item.date >= query.date;
    case "before":
      return item.date < query.date;
    case "data":
      return matchesComparison(valueAt(item.data, query.path), query.comparison, query.value);
  }
}
