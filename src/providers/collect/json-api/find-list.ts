import type { Json } from "information-aggregator/core";
import { formatPath, isObject, type Place, pathsThatExist, placesIn } from "../../shared/path";
import { entriesAt } from "../../shared/path-document";
import { type Answer, reportedFailure } from "./request";

const USUAL =
  /^(items|results?|data|entries|records|rows|hits|posts|articles|events|features|children|edges|nodes|values?|list)$/i;
const ASIDE = /^_?(errors?|warnings|links|included|facets|tags|meta)$/i;

function guessList(document: Json): string | undefined {
  if (Array.isArray(document)) return "$";
  const lists = placesIn(document).filter(
    ({ steps, value }) => Array.isArray(value) && steps.every((step) => typeof step === "string" && !ASIDE.test(step)),
  );
  const objects = ({ value }: Place): number => (Array.isArray(value) ? value.filter(isObject).length : 0);
  const isEmpty = ({ value }: Place): boolean => Array.isArray(value) && !value.length;
  const best =
    lists.find(({ steps }) => USUAL.test(String(steps.at(-1)))) ??
    lists.toSorted((a, b) => objects(b) - objects(a)).find((list) => objects(list) || isEmpty(list));
  return best && formatPath(best.steps);
}

/** The entries of an answer, and the path that led to them. With no `picked` path, it is guessed. */
export function findList(answer: Answer, picked: string | undefined): { path: string; entries: Json[] } {
  const { document, site } = answer;
  const path = picked || guessList(document);
  const entries = path ? entriesAt(document, path) : undefined;
  const failure = entries?.length && entries[0] !== document ? undefined : reportedFailure(answer);
  if (failure) throw failure;
  if (path && entries) return { path, entries };
  if (Array.isArray(document) && !document.length) return { path: "$", entries: [] };
  const advice = picked
    ? `has no list at "${picked}".`
    : 'has no list. To chart it, collect "Numbers over time"; to keep it as one item, give $ as the list.';
  throw new Error(`The answer from ${site} ${advice} ${pathsThatExist(document)}`);
}
