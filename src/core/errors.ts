// The errors with which a plugin controls retries, and helpers that build them from HTTP responses.

/**
 * Throw this when a remote service asks you to wait, as with a rate limit. The run or delivery fails, and is not tried
 * again until `seconds` have passed.
 *
 * @example
 * throw new RetryLater({ seconds: 120, message: "The rate limit is used up." });
 */
export class RetryLater extends Error {
  override readonly name = "RetryLater";
  /** The shortest time to wait before the next attempt. */
  readonly seconds: number;

  constructor({ seconds, message }: { seconds: number; message?: string }) {
    super(message ?? `Asked to try again in ${Math.ceil(seconds)} s.`);
    this.seconds = seconds;
  }
}

/**
 * Throw this when retrying cannot help until the owner changes something. The owner sees the message.
 *
 * - In a display, the batch is set aside, so that later batches can be delivered.
 * - In `collect` or `listen`, the provider is reported as failing at once, and is retried only rarely.
 * - In `receive`, the sender gets a 400 response.
 */
export class PermanentError extends Error {
  override readonly name = "PermanentError";
}

const ADVICE_BY_STATUS: Record<number, string> = {
  401: "It needs a login, or rejected the login that was sent.",
  403: "It may need a login or an extra header.",
  404: "Check the URL.",
  410: "The content at this URL has been removed permanently.",
  429: "It asks for fewer requests.",
};

function defaultAdvice(status: number): string {
  if (status >= 500) return "The problem is on that server.";
  return ADVICE_BY_STATUS[status] ?? "";
}

/**
 * Returns the number of seconds that a `Retry-After` header asks you to wait, or `undefined` if the header is missing
 * or invalid. The header may hold a number of seconds or a date. A date is compared with `now`, in milliseconds since
 * 1970.
 */
export function retryAfterSeconds(headers: Headers, now: number = Date.now()): number | undefined {
  const value = headers.get("retry-after")?.trim();
  if (!value) return undefined;
  const seconds = /^\d+(\.\d+)?$/.test(value) ? Number(value) : (Date.parse(value) - now) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/**
 * Returns the error to throw for an unsuccessful HTTP response. Its message is written for the owner, such as
 * "example.com answered 404. Check the address." Pass `detail` to replace the advice after the status code.
 *
 * The error is a `RetryLater` if the status is 429 or 503 and the response has a `Retry-After` header.
 *
 * @example
 * if (!response.ok) throw responseError(response);
 */
export function responseError(response: Response, detail?: string): Error {
  const site = URL.canParse(response.url) ? new URL(response.url).host : "The site";
  const advice = detail ?? defaultAdvice(response.status);
  const message = `${site} answered ${response.status}. ${advice}`.trim();
  const seconds = [429, 503].includes(response.status) ? retryAfterSeconds(response.headers) : undefined;
  return seconds === undefined ? new Error(message) : new RetryLater({ seconds, message });
}
