import { type Json, responseError } from "information-aggregator/core";
import { decodeBytes } from "../../shared/charset";
import { requestHeaders, sharesCredentials } from "../../shared/credentials";
import { cutLine } from "../../shared/cut";
import { valueAt } from "../../shared/path";
import { parseJson } from "../../shared/path-document";
import type { ApiContext, Settings } from "./settings";

/** Parsed, JSON takes many times its size, in a worker that other runs share. */
const MOST_MEGABYTES = 10;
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

/** A request with a body, even an empty one, is a POST. */
export type Target = { url: string; body?: string };
export type Answer = { document: Json; url: string; site: string; headers: Headers };

export function firstTarget({ url, method, body = "" }: Settings): Target {
  return { url, body: method === "POST" ? body : undefined };
}

export function send({ config, fetch }: ApiContext, { url, body }: Target): Promise<Response> {
  const own: Record<string, string> = { accept: "application/json, */*;q=0.5" };
  if (!sharesCredentials(config.url, url)) return fetch(url, { headers: own });
  if (body) own["content-type"] = /^\s*[[{]/.test(body) ? "application/json" : "application/x-www-form-urlencoded";
  return fetch(url, { method: body === undefined ? "GET" : "POST", body, headers: requestHeaders(config, own) });
}

function messageIn(document: Json | undefined): string | undefined {
  const message = MESSAGE_PATHS.map((path) => valueAt(document, path)).find(
    (value) => value && typeof value === "string",
  );
  return typeof message === "string" ? `It says: "${cutLine(message, 200)}".` : undefined;
}

/** The error for an answer that reports a failure under a status of 200, as GraphQL and many others do. */
export function reportedFailure({ document, site }: Answer): Error | undefined {
  const at = (path: string): Json | undefined => valueAt(document, path);
  const hasError = [at("error"), at("errors")].some(
    (value) => value === true || (value && typeof value !== "number" && Object.keys(value).length > 0),
  );
  const failed = hasError || at("ok") === false || at("success") === false || at("status") === "error";
  return failed
    ? new Error(`${site} reported an error. ${messageIn(document) ?? "Check the address and the login."}`)
    : undefined;
}

function notJson(text: string, site: string, cause: unknown): Error {
  if (!text.trim()) return new Error(`${site} sent an empty answer, not JSON.`);
  if (/^\s*</.test(text)) {
    return new Error(`${site} sent a web page or XML, not JSON. Check the address, and whether it needs a login.`);
  }
  return new Error(`${site} sent something that is not valid JSON: ${(cause as Error).message}.`);
}

export async function readAnswer(response: Response): Promise<Answer> {
  const { url, headers } = response;
  const site = new URL(url).host;
  const bytes = new Uint8Array(await response.arrayBuffer());
  if (bytes.length > MOST_MEGABYTES * 2 ** 20) {
    throw new Error(`${site} sent more than ${MOST_MEGABYTES} MB. Ask it for fewer entries at a time.`);
  }
  const text = response.status === 204 ? "[]" : decodeBytes(bytes, headers.get("content-type"));
  let document: Json;
  try {
    document = parseJson(text);
  } catch (error) {
    throw response.ok ? notJson(text, site, error) : responseError(response);
  }
  if (!response.ok) throw responseError(response, messageIn(document));
  return { document, url, site, headers };
}
