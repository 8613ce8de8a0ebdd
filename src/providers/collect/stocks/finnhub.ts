import { PermanentError, responseError, z } from "information-aggregator/core";
import { answerOf, endpoint, expectAnswer, quoted, rateLimited } from "../../shared/service";
import type { StocksContext } from "./settings";

const ANSWER_SECONDS = 10;
/** Other markets' symbols have a suffix or a prefix. A quote itself names no currency. */
const US_SYMBOL = /^[A-Z]{1,5}(\.[AB])?$/;

const figure = z.number().optional().catch(undefined);
const quoteShape = z.object({
  c: z.number(),
  t: figure,
  d: figure,
  dp: figure,
  o: figure,
  h: figure,
  l: figure,
  pc: figure,
});
const refusal = z.union([z.string(), z.object({ error: z.string() }).transform(({ error }) => error)]);

type Optional = "change" | "changePercent" | "open" | "high" | "low" | "previousClose";
export type Quote = { time: number; data: { price: number; currency?: string } & Partial<Record<Optional, number>> };

/** There is no quote to be had for the symbol. */
export class InvalidSymbol extends Error {}

async function failure(response: Response): Promise<Error> {
  if (response.status === 429) return rateLimited(response, "x-ratelimit-reset");
  const words = await answerOf(response, refusal);
  // A market outside the plan has been answered with 401 as well as 403.
  if (/access to this resource|subscription/i.test(words ?? ""))
    return new InvalidSymbol("Your Finnhub plan does not cover this symbol.");
  if (response.status === 401)
    return new PermanentError(responseError(response, "It refused the API key. Copy it from your dashboard.").message);
  const error = responseError(response, quoted(words));
  return response.status === 422 ? new InvalidSymbol(error.message) : error;
}

export async function fetchQuote(symbol: string, { config, fetch }: StocksContext): Promise<Quote> {
  const url = endpoint(config.apiUrl, "/quote", { symbol });
  const signal = AbortSignal.timeout(ANSWER_SECONDS * 1000);
  const headers = { accept: "application/json", "x-finnhub-token": config.apiKey };
  const response = await fetch(url, { headers, signal }).catch((error: unknown) => {
    throw signal.aborted ? new Error(`${url.host} did not answer within ${ANSWER_SECONDS} s.`) : error;
  });
  if (!response.ok) throw await failure(response);
  const { c, t, d, dp, o, h, l, pc } = await expectAnswer(response, quoteShape, "Finnhub");
  // An unknown symbol is answered with 200 and zeros.
  if (!c) throw new InvalidSymbol("Finnhub has no quote for this symbol. Check its spelling.");
  const currency = US_SYMBOL.test(symbol) ? "USD" : undefined;
  return {
    time: t ? t * 1000 : Date.now(),
    data: { price: c, change: d, changePercent: dp, open: o, high: h, low: l, previousClose: pc, currency },
  };
}
