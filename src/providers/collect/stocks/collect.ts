import { setTimeout as sleep } from "node:timers/promises";
import { type NewItem, type Part, PermanentError, RetryLater } from "information-aggregator/core";
import { fetchQuote, InvalidSymbol } from "./finnhub";
import { isNews, pointOf, traceOf } from "./point";
import type { StocksContext, Watched } from "./settings";

/** Finnhub allows 30 requests a second on every plan. */
const SPACING_MS = 40;
/** No symbol is begun after this long, so that a slow run ends within the default time limit. */
const ASKING_MS = 40_000;
const PREVIEW_SYMBOLS = 10;
const NAMED_SYMBOLS = 3;

function suggestedName(symbols: string[]): string {
  const rest = symbols.length - NAMED_SYMBOLS;
  return symbols.slice(0, NAMED_SYMBOLS).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

function watchedOf({ config, state }: StocksContext): Watched[] {
  const known = new Map(state.watched?.map((one) => [one.part.name, one]));
  return config.symbols.map(
    (name) => known.get(name) ?? { part: { name, state: "failing", message: "Its turn has not come yet." } },
  );
}

/** Notes how the symbol fared, and gives its point if it has a new one. Throws what would befall any symbol. */
async function measure(watched: Watched, context: StocksContext): Promise<NewItem[]> {
  const { name } = watched.part;
  try {
    const quote = await fetchQuote(name, context);
    watched.part = { name, state: "active" };
    if (!context.preview && !isNews(quote, watched.last)) return [];
    watched.last = traceOf(quote);
    return [pointOf(name, quote, context.config.resolutionMinutes)];
  } catch (error) {
    if (error instanceof RetryLater || error instanceof PermanentError || context.signal.aborted) throw error;
    const message = error instanceof Error ? error.message : String(error);
    watched.part = { name, state: error instanceof InvalidSymbol ? "invalid" : "failing", message };
    return [];
  }
}

export async function collect(context: StocksContext): Promise<void> {
  const { config, state, status } = context;
  context.describe({ name: suggestedName(config.symbols), siteUrl: "https://finnhub.io" });
  const all = watchedOf(context);
  const first = Math.max(0, config.symbols.indexOf(state.next ?? ""));
  const waiting = [...all.slice(first), ...all.slice(0, first)].slice(0, context.preview ? PREVIEW_SYMBOLS : undefined);
  const asked: Part[] = [];
  const isActive = (part: Part): boolean => part.state === "active";
  const parts = (ifWaiting?: Omit<Part, "name">): Part[] =>
    all.map((one) => (ifWaiting && waiting.includes(one) ? { name: one.part.name, ...ifWaiting } : one.part));
  const deadline = performance.now() + ASKING_MS;
  state.watched = all;

  try {
    for (let turn = waiting[0]; turn && performance.now() < deadline; turn = waiting[0]) {
      status({ percent: (asked.length / all.length) * 100, parts: parts({ state: "fetching" }) });
      const [points] = await Promise.all([measure(turn, context), sleep(SPACING_MS)]);
      asked.push(turn.part);
      waiting.shift();
      state.next = waiting[0]?.part.name;
      // A bad symbol is saved too: the run may yet fail, and the next must not begin with it again.
      if (points.length || !isActive(turn.part)) await context.emit(points);
    }
  } catch (error) {
    // A list longer than the rate limit meets it in every run. To fail each time would slow the runs ever more.
    if (!(error instanceof RetryLater && asked.some(isActive))) {
      status({ parts: parts({ state: "failing", message: error instanceof Error ? error.message : undefined }) });
      throw error;
    }
    context.postpone({ seconds: error.seconds });
    context.log.warn(error.message);
  }

  const message = waiting.length ? `${waiting.length} of ${all.length} symbols wait for the next run.` : undefined;
  status({ parts: parts(), message });
  if (!asked.some(isActive)) throw new Error(`No symbol gave a quote. ${asked[0]?.name}: ${asked[0]?.message}`);
}
