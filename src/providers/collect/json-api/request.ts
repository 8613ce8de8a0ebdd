// Sends one request to the owner's API, reads the response as JSON, and finds the list of entries in it.
import { type Json, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { canSendCredentials, requestHeaders } from "../../shared/credentials";
import {
  describePaths,
  entriesAt,
  formatPath,
  isObject,
  type JsonNode,
  listNodes,
  parseJson,
  valueAt,
} from "../../shared/json-path";
import { truncateLine } from "../../shared/text";
import type { ApiContext, ApiPageRequest, ApiSettings } from "./settings";

/**
 * The largest response that is parsed. Parsed JSON takes many times the memory of its text, and other runs share this
 * worker process.
 */
const MAX_MEGABYTES = 10;
/** Where APIs commonly put an error message, in the order in which they are tried. */
const MESSAGE_PATHS = [
  "error.message",
  "errors[0].message",
  "errors[0].detail",
  "errors[0]",
  "error_description",
  "message",
  "detail",
  "error",
  "error[0]",
];
/** Keys that commonly hold a response's main list. */
const MAIN_LIST_KEY =
  /^(items|results?|data|entries|records|rows|hits|posts|articles|events|features|children|edges|nodes|values?|list)$/i;
/** Keys under which a list is never the main list. */
const METADATA_KEY = /^_?(errors?|warnings|links|included|facets|tags|meta)$/i;

export type JsonResponse = {
  document: Json;
  /** The URL after any redirects. */
  url: string;
  /** The host of that URL, for error messages. */
  site: string;
  headers: Headers;
};

export function firstRequest({ url, method, body = "" }: ApiSettings): ApiPageRequest {
  return { url, body: method === "POST" ? body : undefined };
}

export function sendRequest({ config, fetch }: ApiContext, { url, body }: ApiPageRequest): Promise<Response> {
  const headers: Record<string, string> = { accept: "application/json, */*;q=0.5" };
  // A link to the next page may lead to another site, which must not receive the login, the extra headers or the body.
  if (!canSendCredentials(config.url, url)) return fetch(url, { headers });
  if (body) headers["content-type"] = /^\s*[[{]/.test(body) ? "application/json" : "application/x-www-form-urlencoded";
  const method = body === undefined ? "GET" : "POST";
  return fetch(url, { method, body, headers: requestHeaders(config, headers) });
}

/** Returns a sentence that quotes the error message in a response, if it has one. */
function quoteErrorMessage(document: Json | undefined): string | undefined {
  const values = MESSAGE_PATHS.map((path) => valueAt(document, path));
  const message = values.find((value) => value && typeof value === "string");
  return typeof message === "string" ? `It says: "${truncateLine(message, 200)}".` : undefined;
}

/** Whether the value of an `error` or `errors` field reports an error. A number or an empty value does not. */
function isErrorValue(value: Json | undefined): boolean {
  if (!value || typeof value === "number") return false;
  return value === true || Object.keys(value).length > 0;
}

/** Returns an error if the body reports a failure although the status was 200, as GraphQL and many other APIs do. */
export function findReportedError({ document, site }: JsonResponse): Error | undefined {
  const at = (path: string): Json | undefined => valueAt(document, path);
  const hasError = isErrorValue(at("error")) || isErrorValue(at("errors"));
  const hasFailed = hasError || at("ok") === false || at("success") === false || at("status") === "error";
  if (!hasFailed) return undefined;
  return new Error(`${site} reported an error. ${quoteErrorMessage(document) ?? "Check the URL and the login."}`);
}

function notJsonError(text: string, site: string, cause: unknown): Error {
  if (!text.trim()) return new Error(`${site} sent an empty answer, not JSON.`);
  if (/^\s*</.test(text)) {
    return new Error(`${site} sent a web page or XML, not JSON. Check the URL, and whether it needs a login.`);
  }
  return new Error(`${site} sent something that is not valid JSON: ${(cause as Error).message}.`);
}

/** Parses a response's body. Throws an error for the owner if the request failed or the body is not JSON. */
export async function readJsonResponse(response: Response): Promise<JsonResponse> {
  const { url, headers } = response;
  const site = new URL(url).host;
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (bytes.length > MAX_MEGABYTES * 2 ** 20) {
    throw new Error(`${site} sent more than ${MAX_MEGABYTES} MB. Ask it for fewer entries at a time.`);
  }
  const text = response.status === 204 ? "[]" : decodeBytes(bytes, headers.get("content-type"));
  let document: Json;
  try {
    document = parseJson(text);
  } catch (error) {
    throw response.ok ? notJsonError(text, site, error) : responseError(response);
  }
  if (!response.ok) throw responseError(response, quoteErrorMessage(document));
  return { document, url, site, headers };
}

function countObjects({ value }: JsonNode): number {
  return Array.isArray(value) ? value.filter(isObject).length : 0;
}

function isEmptyList({ value }: JsonNode): boolean {
  return Array.isArray(value) && !value.length;
}

/** Guesses the path of the main list: the first list with a common name, or else the list with the most objects. */
function guessListPath(document: Json): string | undefined {
  if (Array.isArray(document)) return "$";
  const lists = listNodes(document).filter(
    ({ steps, value }) =>
      Array.isArray(value) && steps.every((step) => typeof step === "string" && !METADATA_KEY.test(step)),
  );
  const named = lists.find(({ steps }) => MAIN_LIST_KEY.test(String(steps.at(-1))));
  if (named) return formatPath(named.steps);
  const largestFirst = lists.toSorted((a, b) => countObjects(b) - countObjects(a));
  const largest = largestFirst.find((list) => countObjects(list) || isEmptyList(list));
  return largest && formatPath(largest.steps);
}

/** Returns a response's entries and the path of their list. The path is guessed if `listPath` is empty. */
export function findList(response: JsonResponse, listPath: string | undefined): { path: string; entries: Json[] } {
  const { document, site } = response;
  const path = listPath || guessListPath(document);
  const entries = path ? entriesAt(document, path) : undefined;
  // An error that the response reports is ignored if the response also has entries. But if the only "entry" is the
  // whole document, as with the path `$`, the error is thrown, because that document may be nothing but the error.
  const hasRealEntries = entries?.length && entries[0] !== document;
  const error = hasRealEntries ? undefined : findReportedError(response);
  if (error) throw error;
  if (path && entries) return { path, entries };
  if (Array.isArray(document) && !document.length) return { path: "$", entries: [] };
  const problem = listPath
    ? `has no list at "${listPath}".`
    : 'has no list. To chart it, choose "Numbers over time". To keep it as one item, enter $ as the list path.';
  throw new Error(`The response from ${site} ${problem} ${describePaths(document)}`);
}
