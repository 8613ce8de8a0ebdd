import { type FieldHints, type Part, type ProviderContext, secret, z } from "information-aggregator/core";
import { serviceAddress } from "../../shared/credentials";

/** A line may hold several symbols, as when a list is pasted. */
function tidySymbols(lines: string[]): string[] {
  return [...new Set(lines.flatMap((line) => line.toUpperCase().match(/[^\s,;$]+/g) ?? []))];
}

export const settings = z.object({
  symbols: z
    .array(z.string())
    .overwrite(tidySymbols)
    .min(1, "must have at least one symbol")
    .max(200, "must have at most 200 symbols")
    .refine((symbols) => symbols.every(({ length }) => length <= 50), "must be symbols of at most 50 characters")
    .meta({
      title: "Symbols",
      description: "As Finnhub spells them. Its free plan covers the US market.",
      placeholder: "AAPL",
    } satisfies FieldHints),
  apiKey: secret()
    .trim()
    .min(1, "must be filled in")
    .meta({ title: "API key", description: "From your dashboard at finnhub.io." } satisfies FieldHints),
  resolutionMinutes: z
    .number()
    .int()
    .min(1)
    .max(1440)
    .default(15)
    .meta({
      title: "Minutes between points",
      description: "The history keeps one point for each symbol in this time. Later quotes update it.",
    } satisfies FieldHints),
  apiUrl: serviceAddress()
    .default("https://finnhub.io/api/v1")
    .meta({ title: "API address", advanced: true } satisfies FieldHints),
});

/** What is remembered of a symbol: how it fared when last asked for, and its last stored quote. */
export type Watched = { part: Part; last?: { time: number; figures: string } };

export type StocksState = {
  watched: Watched[];
  /** The symbol whose turn it is, so that runs which are cut short still get round to all. */
  next: string;
};
export type StocksContext = ProviderContext<z.output<typeof settings>, StocksState>;
