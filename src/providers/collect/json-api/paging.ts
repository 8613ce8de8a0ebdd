// Works out the request for a list's next page, for each kind of paging that the settings offer.
import type { Json, JsonObject } from "information-aggregator/core";
import { asLink, asText } from "../../shared/field-values";
import { isObject, type PathStep, parseJson, parsePath, valueAt } from "../../shared/json-path";
import { truncateLine } from "../../shared/text";
import type { JsonResponse } from "./request";
import type { ApiPageRequest, ApiSettings } from "./settings";

/** One link of a `Link` header, such as `<?page=2>; rel="next"`. It captures the URL and the parameters. */
const LINK = /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g;
const RELATION = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))/i;

function nextInLinkHeader(header: string): string | undefined {
  return [...header.matchAll(LINK)].find(([, , parameters = ""]) => {
    const [, quoted, bare = ""] = RELATION.exec(parameters) ?? [];
    return (quoted ?? bare).toLowerCase().split(/\s+/).includes("next");
  })?.[1];
}

/**
 * Returns the request's parsed body if the paging parameter `name` belongs in it. That is so if the body is a JSON
 * object, and the URL's query does not have that parameter.
 */
function bodyForParameter({ url, body }: ApiPageRequest, name: string): Json | undefined {
  if (!body?.trimStart().startsWith("{") || new URL(url).searchParams.has(name)) return undefined;
  return parseJson(body);
}

/** Returns a copy of `parent` with the value set at a path. Missing objects on the way are created. */
function withValue(parent: Json | undefined, [step, ...rest]: PathStep[], value: Json): Json {
  if (step === undefined) return value;
  const object: JsonObject = isObject(parent) ? parent : {};
  return { ...object, [step]: withValue(object[step], rest, value) };
}

/** Returns a copy of the request with a paging parameter set, in its JSON body or else in its URL. */
function withParameter(request: ApiPageRequest, name: string, value: Json): ApiPageRequest {
  const body = bodyForParameter(request, name);
  if (body) {
    const steps = parsePath(name) ?? [name];
    return { ...request, body: JSON.stringify(withValue(body, steps, value)) };
  }
  const url = new URL(request.url);
  url.searchParams.set(name, String(value));
  return { ...request, url: url.href };
}

/** Returns the page number that a request asks for, or 1 if it has none. */
function pageNumber(request: ApiPageRequest, name: string): number {
  const inUrl = new URL(request.url).searchParams.get(name);
  const written = inUrl ?? asText(valueAt(bodyForParameter(request, name), name));
  return written && /^\d+$/.test(written) ? Number(written) : 1;
}

/**
 * Returns the request for the next page, given the current page's request and response. Returns `undefined` if there is
 * no next page, and also calls `warn` if the response names one in a form that cannot be used.
 */
export function nextRequest(
  { paging, nextPath = "", pageParameter }: ApiSettings,
  request: ApiPageRequest,
  response: JsonResponse,
  warn?: (message: string) => void,
): ApiPageRequest | undefined {
  if (paging === "none") return undefined;
  const name = pageParameter || paging;
  if (paging === "page") return withParameter(request, name, pageNumber(request, name) + 1);

  const next =
    paging === "link" ? nextInLinkHeader(response.headers.get("link") ?? "") : valueAt(response.document, nextPath);
  if (!next) return undefined;
  const isTextOrNumber = typeof next !== "object" && next !== true;
  if (isTextOrNumber && paging === "cursor") return withParameter(request, name, next);
  const url = isTextOrNumber ? asLink(next, response.url) : undefined;
  if (url) return { ...request, url };
  const found = truncateLine(JSON.stringify(next), 100);
  warn?.(`Further pages are not read, since ${found} is not a URL or a cursor. Check the next page path.`);
  return undefined;
}
