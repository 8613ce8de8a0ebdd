import { RetryLater, responseError, retryAfterSeconds, type z } from "information-aggregator/core";
import { cutLine } from "./cut";

const UNTOLD_WAIT_SECONDS = 60;

export function endpoint(base: string, path: string, query: Record<string, string | undefined> = {}): URL {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/+$/, "") + path;
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
  return url;
}

/** The error for a 429. `resetHeader` holds the limit's end, in Unix seconds or as a date. */
export function rateLimited(response: Response, resetHeader: string): RetryLater {
  const { headers } = response;
  const reset = headers.get(resetHeader) ?? "";
  // The end is told by the service's clock, which ours may not match.
  const now = Date.parse(headers.get("date") ?? "") || Date.now();
  const untilReset = ((/^\d+$/.test(reset) ? Number(reset) * 1000 : Date.parse(reset)) - now) / 1000;
  const told = [untilReset, retryAfterSeconds(headers, now) ?? Number.NaN].filter(Number.isFinite);
  const seconds = told.length ? Math.ceil(Math.max(1, ...told)) : UNTOLD_WAIT_SECONDS;
  const { message } = responseError(response, `Its rate limit is used up for another ${seconds} s.`);
  return new RetryLater({ seconds, message });
}

/** The answer's JSON if it has the expected shape. A proxy in the way may answer with anything. */
export async function answerOf<Shape extends z.ZodType>(
  response: Response,
  shape: Shape,
): Promise<z.output<Shape> | undefined> {
  return shape.safeParse(await response.json().catch(() => undefined)).data;
}

/** A service's own words, fit to stand in an error. */
export function quoted(words: string | undefined): string | undefined {
  return words ? `It said "${cutLine(words, 200)}".` : undefined;
}

/** The JSON of a successful answer. Anything else, such as a proxy's login page, fails. */
export async function expectAnswer<Shape extends z.ZodType>(
  response: Response,
  shape: Shape,
  service: string,
): Promise<z.output<Shape>> {
  const answer = await answerOf(response, shape);
  if (answer !== undefined) return answer;
  throw responseError(
    response,
    `That was not an answer of ${service}'s API, but may be a login page. Check the address.`,
  );
}
