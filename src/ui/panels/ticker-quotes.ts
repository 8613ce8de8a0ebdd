// Builds the rows of a ticker from the server's series and the providers' parts. A part is the status of one thing that
// a provider watches, such as a stock symbol, and belongs to the provider's series of the same name.
import type { Item, Part, Provider, TickerEntry } from "@/server/api/types";
import { partsOf } from "../providers/health";

const USUAL_FIELDS = ["price", "value"];

export type Reading = { value: number; change?: number; percent?: number; currency?: string; history: number[] };

/** One row of a ticker. If the provider reports a series that has no items yet, the row has a `part` and no reading. */
export type Quote = { providerId: number; series: string; latest?: Item; reading?: Reading; part?: Part };

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function numberAt(data: unknown, field: string): number | undefined {
  const value = field.split(".").reduce((inner, key) => (isRecord(inner) ? inner[key] : undefined), data);
  return typeof value === "number" ? value : undefined;
}

function numericFields(data: unknown): string[] {
  return Object.entries(isRecord(data) ? data : {}).flatMap(([key, value]) =>
    typeof value === "number" ? key : numericFields(value).map((inner) => `${key}.${inner}`),
  );
}

/**
 * Returns a series' latest value and its change. It reads the `chosen` field, or else `price`, `value` or the first
 * number in the data. A change that the item reports is preferred to one computed from the previous point.
 */
export function readingOf({ latest: { data }, points }: TickerEntry, chosen?: string): Reading | undefined {
  const fields = numericFields(data);
  const main = USUAL_FIELDS.find((usual) => fields.includes(usual)) ?? fields[0];
  const field = chosen || main;
  const value = field ? numberAt(data, field) : undefined;
  if (!field || value === undefined) return undefined;
  const history = points.flatMap((point) => numberAt(point.data, field) ?? []);

  // Use the item's own `change`, `changePercent` and `currency` only if the ticker shows its main number, such as the
  // price. They do not describe another field, such as the volume.
  const reported = field === main && isRecord(data) ? data : {};
  const currency = typeof reported.currency === "string" ? reported.currency : undefined;
  const reportedChange = numberAt(reported, "change");
  const reportedPercent = numberAt(reported, "changePercent");
  if (reportedPercent !== undefined)
    return { value, currency, history, change: reportedChange, percent: reportedPercent };

  const before = reportedChange === undefined ? history.at(-2) : value - reportedChange;
  if (before === undefined) return { value, currency, history };
  const change = reportedChange ?? value - before;
  return { value, currency, history, change, percent: before ? (change / Math.abs(before)) * 100 : undefined };
}

export function quotesOf(entries: TickerEntry[], providers: Provider[], field?: string): Quote[] {
  const quotes = new Map<string, Quote>();
  for (const entry of entries) {
    const { series, latest } = entry;
    const { providerId } = latest;
    quotes.set(`${providerId} ${series}`, { providerId, series, latest, reading: readingOf(entry, field) });
  }
  for (const { id, run } of providers) {
    for (const part of partsOf(run)) {
      const measured = quotes.get(`${id} ${part.name}`);
      // A healthy part without items gets no row. It is either not a series, or one that the mapping's filter excludes.
      if (!measured && part.state === "active") continue;
      quotes.set(`${id} ${part.name}`, { providerId: id, series: part.name, ...measured, part });
    }
  }
  return [...quotes.values()].sort((a, b) => a.series.localeCompare(b.series) || a.providerId - b.providerId);
}
