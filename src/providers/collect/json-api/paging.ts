import type { Json, JsonObject } from "information-aggregator/core";
import { cutLine } from "../../shared/cut";
import { asLink, asText } from "../../shared/field-values";
import { isObject, parsePath, valueAt } from "../../shared/path";
import { parseJson } from "../../shared/path-document";
import type { Answer, Target } from "./request";
import type { Settings } from "./settings";

const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const RELATION = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))/i;

function nextInLinkHeader(header: string): string | undefined {
  return [...header.matchAll(LINK)].find(([, , parameters = ""]) => {
    const [, quoted, bare = ""] = RELATION.exec(parameters) ?? [];
    return (quoted ?? bare).toLowerCase().split(/\s+/).includes("next");
  })?.[1];
}

/** A parameter goes in a JSON body, unless the address already has it. */
function bodyFor({ url, body }: Target, name: string): Json | undefined {
  return body?.trimStart().startsWith("{") && !new URL(url).searchParams.has(name) ? parseJson(body) : undefined;
}

function withValue(parent: Json | undefined, [step, ...rest]: (string | number)[], value: Json): Json {
  if (step === undefined) return value;
  const object: JsonObject = isObject(parent) ? parent : {};
  return { ...object, [step]: withValue(object[step], rest, value) };
}

function withParameter(target: Target, name: string, value: Json): Target {
  const body = bodyFor(target, name);
  if (body) return { ...target, body: JSON.stringify(withValue(body, parsePath(name) ?? [name], value)) };
  const url = new URL(target.url);
  url.searchParams.set(name, String(value));
  return { ...target, url: url.href };
}

function pageNumber(target: Target, name: string): number {
  const written = new URL(target.url).searchParams.get(name) ?? asText(valueAt(bodyFor(target, name), name));
  return written && /^\d+$/.test(written) ? Number(written) : 1;
}

/** The request for the page after `target`, which gave `answer`. `warn` is told of a next page that cannot be used. */
export function nextTarget(
  { paging, nextPath = "", pageParameter }: Settings,
  target: Target,
  answer: Answer,
  warn?: (message: string) => void,
): Target | undefined {
  if (paging === "none") return undefined;
  const name = pageParameter || paging;
  if (paging === "page") return withParameter(target, name, pageNumber(target, name) + 1);

  const next =
    paging === "link" ? nextInLinkHeader(answer.headers.get("link") ?? "") : valueAt(answer.document, nextPath);
  if (!next) return undefined;
  const isPlain = typeof next !== "object" && next !== true;
  if (isPlain && paging === "cursor") return withParameter(target, name, next);
  const url = isPlain ? asLink(next, answer.url) : undefined;
  if (url) return { ...target, url };
  const found = cutLine(JSON.stringify(next), 100);
  warn?.(`Further pages are not read, since ${found} is not a URL or a cursor. Check the next page path.`);
  return undefined;
}
