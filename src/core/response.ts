import { RetryLater } from "./errors";

const ADVICE: Record<number, string> = {
  401: "It needs a login, or refused the one given.",
  403: "It may need a login or an extra header.",
  404: "Check the address.",
  410: "What was there is gone for good.",
  429: "It asks for fewer requests.",
};

/** The wait that a `Retry-After` header asks for, in either of its forms. */
export function retryAfterSeconds(headers: Headers, now: number = Date.now()): number | undefined {
  const value = headers.get("retry-after")?.trim();
  if (!value) return undefined;
  const seconds = /^\d+(\.\d+)?$/.test(value) ? Number(value) : (Date.parse(value) - now) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/**
 * The error to throw for an answer that is not a success: one sentence for the owner, and a `RetryLater` where the
 * site named a wait. `detail` replaces the general advice.
 */
export function responseError(response: Response, detail?: string): Error {
  const site = URL.canParse(response.url) ? new URL(response.url).host : "The site";
  const advice = detail ?? ADVICE[response.status] ?? (response.status >= 500 ? "The fault is on its side." : "");
  const message = `${site} answered ${response.status}. ${advice}`.trim();
  const seconds = [429, 503].includes(response.status) ? retryAfterSeconds(response.headers) : undefined;
  return seconds === undefined ? new Error(message) : new RetryLater({ seconds, message });
}
