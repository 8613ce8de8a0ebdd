// Fetches one symbol's quote from Finnhub's API.
import { PermanentError, type ProviderContext, responseError, z } from "information-aggregator/core";
import { endpoint, expectJson, quoteService, rateLimitError, tryReadJson } from "../../shared/http";

const TIMEOUT_SECONDS = 10;
/**
 * Matches a US symbol, such as AAPL or BRK.B. A quote does not name its currency, but these are priced in dollars. The
 * symbols of other markets have a prefix or a suffix, as in SAP.DE.
 */
const US_SYMBOL = /^[A-Z]{1,5}(\.[AB])?$/;

const optionalNumber = z.number().optional().catch(undefined);
const quoteSchema = z.object({
  c: z.number(),
  t: optionalNumber,
  d: optionalNumber,
  dp: optionalNumber,
  o: optionalNumber,
  h: optionalNumber,
  l: optionalNumber,
  pc: optionalNumber,
});
const errorSchema = z.union([z.string(), z.object({ error: z.string() }).transform(({ error }) => error)]);

type Context = Pick<ProviderContext<{ apiUrl: string; apiKey: string }>, "config" | "fetch">;

export type StockQuote = {
  /** In milliseconds since 1970. */
  time: number;
  data: {
    price: number;
    change?: number;
    changePercent?: number;
    open?: number;
    high?: number;
    low?: number;
    previousClose?: number;
    currency?: string;
  };
};

/** Finnhub does not know the symbol, or the owner's plan does not cover it. */
export class InvalidSymbol extends Error {}

async function errorFrom(response: Response): Promise<Error> {
  if (response.status === 429) return rateLimitError(response, "x-ratelimit-reset");
  const message = await tryReadJson(response, errorSchema);
  // The message is checked before the status, because Finnhub has used both 401 and 403 for a market outside the plan.
  if (/access to this resource|subscription/i.test(message ?? "")) {
    return new InvalidSymbol("Your Finnhub plan does not cover this symbol.");
  }
  if (response.status === 401) {
    return new PermanentError(responseError(response, "It refused the API key. Copy it from your dashboard.").message);
  }
  const error = responseError(response, quoteService(message));
  return response.status === 422 ? new InvalidSymbol(error.message) : error;
}

export async function fetchQuote(symbol: string, { config, fetch }: Context): Promise<StockQuote> {
  const url = endpoint(config.apiUrl, "/quote", { symbol });
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  const headers = { accept: "application/json", "x-finnhub-token": config.apiKey };
  const response = await fetch(url, { headers, signal }).catch((error: unknown) => {
    throw signal.aborted ? new Error(`${url.host} did not answer within ${TIMEOUT_SECONDS} s.`) : error;
  });
  if (!response.ok) throw await errorFrom(response);
  const quote = await expectJson(response, quoteSchema, "Finnhub");
  // For an unknown symbol, Finnhub returns status 200 and a price of zero.
  if (!quote.c) throw new InvalidSymbol("Finnhub has no quote for this symbol. Check its spelling.");
  return {
    time: quote.t ? quote.t * 1000 : Date.now(),
    data: {
      price: quote.c,
      change: quote.d,
      changePercent: quote.dp,
      open: quote.o,
      high: quote.h,
      low: quote.l,
      previousClose: quote.pc,
      currency: US_SYMBOL.test(symbol) ? "USD" : undefined,
    },
  };
}
