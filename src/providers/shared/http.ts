// Helpers for calling a service's HTTP API, and for turning its responses into errors that the owner can act on.
import { type DisplayContext, RetryLater, responseError, retryAfterSeconds, type z } from "information-aggregator/core";
import { truncateLine } from "./text";

/** How long to wait after a 429 response that does not say when the rate limit resets. */
const DEFAULT_WAIT_SECONDS = 60;

/** Query parameters. Those that are `undefined` are not sent. */
export type QueryParameters = Record<string, string | undefined>;

export type PostRequest = {
  url: string | URL;
  body: string | Uint8Array<ArrayBuffer>;
  headers?: Record<string, string>;
};

/** Appends a path and query parameters to a base URL, keeping any path that the base already has. */
export function endpoint(base: string, path: string, query: QueryParameters = {}): URL {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/+$/, "") + path;
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) url.searchParams.set(name, value);
  }
  return url;
}

/**
 * Sends a POST request, labelled as JSON unless `headers` has another content type. It throws on a redirect, because
 * following one could turn the POST into a GET that returns 200 although nothing was delivered.
 */
export async function post(
  { url, body, headers }: PostRequest,
  { fetch }: Pick<DisplayContext, "fetch">,
): Promise<Response> {
  const response = await fetch(url, {
    method: "POST",
    redirect: "manual",
    headers: { "content-type": "application/json", ...headers },
    body,
  });
  if (response.status >= 300 && response.status < 400) {
    throw responseError(response, "A redirect is not followed. Check the URL, or enter the one that it leads to.");
  }
  return response;
}

/** Returns a sentence that quotes a service's own error message, shortened to one line, for use in our errors. */
export function quoteService(message: string | undefined): string | undefined {
  return message ? `It said "${truncateLine(message, 200)}".` : undefined;
}

/**
 * Returns the error for a 429 response. `resetHeader` names the header in which the service says when its rate limit
 * resets, in Unix seconds or as a date. If there is also a `Retry-After` header, the longer wait is used.
 */
export function rateLimitError(response: Response, resetHeader: string): RetryLater {
  const { headers } = response;
  const reset = headers.get(resetHeader) ?? "";
  const resetAt = /^\d+$/.test(reset) ? Number(reset) * 1000 : Date.parse(reset);
  // The reset time comes from the service's clock, which may differ from ours, so compare it with the Date header.
  const now = Date.parse(headers.get("date") ?? "") || Date.now();
  const waits = [(resetAt - now) / 1000, retryAfterSeconds(headers, now) ?? Number.NaN].filter(Number.isFinite);
  const seconds = waits.length ? Math.ceil(Math.max(1, ...waits)) : DEFAULT_WAIT_SECONDS;
  const { message } = responseError(response, `Its rate limit is used up for another ${seconds} s.`);
  return new RetryLater({ seconds, message });
}

/**
 * Returns a response's JSON body, or `undefined` if the body is not JSON or does not match `schema`. No format can be
 * relied on, because a proxy may respond instead of the service.
 */
export async function tryReadJson<Schema extends z.ZodType>(
  response: Response,
  schema: Schema,
): Promise<z.output<Schema> | undefined> {
  const body = await response.json().catch(() => undefined);
  return schema.safeParse(body).data;
}

/**
 * Returns the JSON body of a successful response. Throws if the body does not match `schema`, for example because a
 * proxy sent its login page instead.
 */
export async function expectJson<Schema extends z.ZodType>(
  response: Response,
  schema: Schema,
  service: string,
): Promise<z.output<Schema>> {
  const body = await tryReadJson(response, schema);
  if (body !== undefined) return body;
  throw responseError(
    response,
    `The response did not come from ${service}'s API, and may be a login page. Check the URL.`,
  );
}

/**
 * Throws if a successful response shows that the message was not posted after all. A wrong URL or a proxy's login page
 * returns 200 with a web page, and Slack's Web API returns 200 with `"ok": false`.
 */
export async function expectAccepted(response: Response, service: string): Promise<void> {
  const text = await response.text();
  if (/^\s*<(!doctype|html|head|body)\b/i.test(text)) {
    throw responseError(response, `That was a web page, not an answer from ${service}. Check the URL.`);
  }
  if (/^\s*\{\s*"(ok|success)"\s*:\s*false\b/.test(text)) {
    throw responseError(response, `The message was not accepted. Check the URL. ${quoteService(text)}`);
  }
}
