// Fetches a quote for each of the owner's stock symbols, and stores it as a point in that symbol's series.
import { setTimeout as sleep } from "node:timers/promises";
import {
  defineProvider,
  type FieldHints,
  type NewItem,
  type Part,
  PermanentError,
  type ProviderContext,
  RetryLater,
  secret,
  z,
} from "information-aggregator/core";
import { serviceUrlSetting } from "../../shared/common-settings";
import { fetchQuote, InvalidSymbol, type StockQuote } from "./finnhub";

/** The shortest time between two requests. Finnhub allows 30 requests a second on every plan. */
const REQUEST_SPACING_MS = 40;
/** No further symbol is requested after this long, so that a slow run still ends within the default time limit. */
const FETCHING_MS = 40_000;
const MAX_PREVIEW_SYMBOLS = 10;
const MAX_SYMBOLS_IN_NAME = 3;

const PRICE = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 8 });
const PERCENT = new Intl.NumberFormat("en", {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  signDisplay: "exceptZero",
});

/** Returns the distinct symbols in upper case. One line may hold several, as happens when the owner pastes a list. */
function normaliseSymbols(lines: string[]): string[] {
  return [...new Set(lines.flatMap((line) => line.toUpperCase().match(/[^\s,;$]+/g) ?? []))];
}

const settings = z.object({
  symbols: z
    .array(z.string())
    .overwrite(normaliseSymbols)
    .min(1, "must have at least one symbol")
    .max(200, "must have at most 200 symbols")
    .refine((symbols) => symbols.every(({ length }) => length <= 50), "must be symbols of at most 50 characters")
    .meta({
      title: "Symbols",
      description: "Write them as Finnhub does. Its free plan covers the US market.",
      placeholder: "AAPL",
    } satisfies FieldHints),
  apiKey: secret()
    .trim()
    .min(1, "must be filled in")
    .meta({ title: "API key", description: "Copy it from your dashboard at finnhub.io." } satisfies FieldHints),
  resolutionMinutes: z
    .number()
    .int()
    .min(1)
    .max(1440)
    .default(15)
    .meta({
      title: "Minutes between points",
      description:
        "The history keeps one point per symbol for each interval. Later quotes in the interval update that point.",
    } satisfies FieldHints),
  apiUrl: serviceUrlSetting()
    .default("https://finnhub.io/api/v1")
    .meta({ title: "API URL", advanced: true } satisfies FieldHints),
});

type WatchedSymbol = {
  /** The symbol's name, and the outcome of the last request for it. */
  part: Part;
  /** The last quote that was stored: its time, and its data as JSON. */
  last?: { time: number; figures: string };
};

type State = {
  watched: WatchedSymbol[];
  /** The symbol that the next run starts with, so that every symbol is reached even if each run stops early. */
  next: string;
};
type Context = ProviderContext<z.output<typeof settings>, State>;

function suggestedName(symbols: string[]): string {
  const named = symbols.slice(0, MAX_SYMBOLS_IN_NAME).join(", ");
  const rest = symbols.length - MAX_SYMBOLS_IN_NAME;
  return rest > 0 ? `${named} and ${rest} more` : named;
}

/** Returns the saved state of each symbol in the settings, or a new state for a symbol that was just added. */
function watchedSymbols({ config, state }: Context): WatchedSymbol[] {
  const saved = new Map(state.watched?.map((symbol) => [symbol.part.name, symbol]));
  return config.symbols.map(
    (name) => saved.get(name) ?? { part: { name, state: "failing", message: "No run has reached this symbol yet." } },
  );
}

function isActive(part: Part): boolean {
  return part.state === "active";
}

/**
 * Whether a quote is worth storing: it is not older than the last one, and its figures differ. A later time alone is
 * not enough, because the time can advance while the market is shut.
 */
function isNewQuote({ time, data }: StockQuote, last: WatchedSymbol["last"]): boolean {
  return !last || (time >= last.time && JSON.stringify(data) !== last.figures);
}

/**
 * Converts a quote to an item. Quotes in the same interval of `resolutionMinutes` share a key, so they update one item.
 */
function quoteToItem(symbol: string, { time, data }: StockQuote, resolutionMinutes: number): NewItem {
  const intervalStart = new Date(time - (time % (resolutionMinutes * 60_000)));
  const change = data.changePercent !== undefined && `(${PERCENT.format(data.changePercent)}%)`;
  return {
    key: `${symbol} ${intervalStart.toISOString()}`,
    series: symbol,
    title: [symbol, PRICE.format(data.price), data.currency, change].filter(Boolean).join(" "),
    source: "Finnhub",
    publishedAt: new Date(time),
    data,
  };
}

/**
 * Fetches a symbol's quote, records the outcome in `symbol`, and returns an item if the quote is new. It throws only
 * errors that would affect every symbol, such as a rate limit or a wrong API key.
 */
async function updateSymbol(symbol: WatchedSymbol, context: Context): Promise<NewItem[]> {
  const { name } = symbol.part;
  try {
    const quote = await fetchQuote(name, context);
    symbol.part = { name, state: "active" };
    if (!context.preview && !isNewQuote(quote, symbol.last)) return [];
    symbol.last = { time: quote.time, figures: JSON.stringify(quote.data) };
    return [quoteToItem(name, quote, context.config.resolutionMinutes)];
  } catch (error) {
    if (error instanceof RetryLater || error instanceof PermanentError || context.signal.aborted) throw error;
    const message = error instanceof Error ? error.message : String(error);
    symbol.part = { name, state: error instanceof InvalidSymbol ? "invalid" : "failing", message };
    return [];
  }
}

async function collect(context: Context): Promise<void> {
  const { config, state, status } = context;
  context.describe({ name: suggestedName(config.symbols), siteUrl: "https://finnhub.io" });
  const all = watchedSymbols(context);
  state.watched = all;

  const start = Math.max(0, config.symbols.indexOf(state.next ?? ""));
  const rotated = [...all.slice(start), ...all.slice(0, start)];
  const queue = context.preview ? rotated.slice(0, MAX_PREVIEW_SYMBOLS) : rotated;
  const outcomes: Part[] = [];
  const deadline = performance.now() + FETCHING_MS;

  /** Returns every symbol's status. If `queuedStatus` is given, it is shown for the symbols that are still queued. */
  function parts(queuedStatus?: Omit<Part, "name">): Part[] {
    return all.map((symbol) =>
      queuedStatus && queue.includes(symbol) ? { name: symbol.part.name, ...queuedStatus } : symbol.part,
    );
  }

  try {
    for (let symbol = queue[0]; symbol && performance.now() < deadline; symbol = queue[0]) {
      status({ percent: (outcomes.length / all.length) * 100, parts: parts({ state: "fetching" }) });
      const [items] = await Promise.all([updateSymbol(symbol, context), sleep(REQUEST_SPACING_MS)]);
      outcomes.push(symbol.part);
      queue.shift();
      state.next = queue[0]?.part.name;
      // Emitting saves the state, so do it after a failed symbol too. If this run then fails, the next one will not
      // start with the same symbol again.
      if (items.length || !isActive(symbol.part)) await context.emit(items);
    }
  } catch (error) {
    // A long list of symbols reaches the rate limit in every run. That is not a failure if some quotes were fetched,
    // because consecutive failures would make the app run the provider less and less often.
    if (!(error instanceof RetryLater && outcomes.some(isActive))) {
      status({ parts: parts({ state: "failing", message: error instanceof Error ? error.message : undefined }) });
      throw error;
    }
    context.postpone({ seconds: error.seconds });
    context.log.warn(error.message);
  }

  const message = queue.length ? `${queue.length} of ${all.length} symbols wait for the next run.` : undefined;
  status({ parts: parts(), message });
  if (!outcomes.some(isActive)) {
    throw new Error(`No quote could be fetched for any symbol. ${outcomes[0]?.name}: ${outcomes[0]?.message}`);
  }
}

export default defineProvider<typeof settings, State>({
  id: "stocks",
  name: "Stock quotes",
  version: "1.0.0",
  description: "Keeps a price history of your symbols from Finnhub, for the ticker and the chart.",
  mode: "scheduled",
  schedule: "5m",
  previews: true,
  reportsProgress: true,
  config: settings,
  collect,
});
