import type { NewItem } from "information-aggregator/core";
import type { Quote } from "./finnhub";
import type { Watched } from "./settings";

const PRICE = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 8 });
const PERCENT = new Intl.NumberFormat("en", {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  signDisplay: "exceptZero",
});

export function traceOf({ time, data }: Quote): Watched["last"] {
  return { time, figures: JSON.stringify(data) };
}

/** A later time alone is no news: it may go on while the market is closed. */
export function isNews({ time, data }: Quote, last: Watched["last"]): boolean {
  return !last || (time >= last.time && JSON.stringify(data) !== last.figures);
}

/** Quotes within one step of the resolution share a key, so that each updates the one before. */
export function pointOf(symbol: string, { time, data }: Quote, resolutionMinutes: number): NewItem {
  const step = new Date(time - (time % (resolutionMinutes * 60_000)));
  const change = data.changePercent !== undefined && `(${PERCENT.format(data.changePercent)}%)`;
  return {
    key: `${symbol} ${step.toISOString()}`,
    series: symbol,
    title: [symbol, PRICE.format(data.price), data.currency, change].filter(Boolean).join(" "),
    source: "Finnhub",
    publishedAt: new Date(time),
    data,
  };
}
