import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { TrendingUp } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Display, Provider } from "@/server/api/types";
import { trpc } from "../api/client";
import { EmptyState, Loaded } from "../kit/states";
import { RelativeTime } from "../kit/time";
import { UrlStateLink } from "../kit/url-state";
import { isFailing, PartBadge } from "../providers/health";
import { type PanelBodyProps, useRefetchOnItems } from "./panel-items";
import { formatDecimals, formatNumber, pathThrough } from "./series-format";
import { type Quote, quotesOf, type Reading } from "./ticker-quotes";

const ROW_CLASS = "flex items-center gap-3 rounded-lg px-2.5 py-2 -outline-offset-2 hover:bg-wash";

const SPARKLINE_WIDTH = 80;
const SPARKLINE_HEIGHT = 24;

type Ticker = { query: UseQueryResult<unknown, unknown>; quotes: Quote[] };

function useTicker({ id, config }: Display, providers: Provider[]): Ticker {
  const query = useQuery(trpc.panels.ticker.queryOptions({ display: id }, { gcTime: 0 }));
  useRefetchOnItems(id, query);
  const field = typeof config.field === "string" ? config.field : undefined;
  return { query, quotes: quotesOf(query.data ?? [], providers, field) };
}

export function TickerPanel({ display, providers, empty }: PanelBodyProps): ReactNode {
  const { query, quotes } = useTicker(display, providers);
  const isUnmappedOrFailing = providers.length === 0 || providers.some(isFailing);
  const placeholder = isUnmappedOrFailing ? (
    empty
  ) : (
    <EmptyState icon={TrendingUp} title="No series yet">
      A ticker shows items that measure something over time, such as a price or a temperature.
    </EmptyState>
  );
  return (
    <Loaded queries={[query]}>
      {quotes.length > 0 ? (
        <ScrollingList label={`Series in ${display.name}`}>
          {quotes.map((quote) => (
            <li key={`${quote.providerId} ${quote.series}`}>
              <QuoteRow quote={quote} />
            </li>
          ))}
        </ScrollingList>
      ) : (
        placeholder
      )}
    </Loaded>
  );
}

/** A scrolling list that fades out at the bottom of the panel. It is not virtualised, so it suits only short lists. */
function ScrollingList({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    <ul
      aria-label={label}
      className="mask-b-from-[calc(100%-1.25rem)] relative min-h-0 flex-1 scroll-pb-5 overflow-y-auto px-1.5 pb-3"
    >
      {children}
    </ul>
  );
}

/** One series of a ticker. It links to the latest item, or to the provider if there is no item yet. */
function QuoteRow({ quote: { providerId, series, latest, reading, part } }: { quote: Quote }): ReactNode {
  const problem = part?.state !== "active" ? part : undefined;
  const content = (
    <>
      <span className="min-w-0 flex-1">
        <span className="flex items-center gap-2">
          <span className="truncate font-medium text-base">{series}</span>
          {problem && <PartBadge part={problem}>{problem.state}</PartBadge>}
        </span>
        <span className="mt-0.5 block truncate text-muted text-xs">
          {problem?.message ?? (latest ? <RelativeTime iso={latest.date} /> : "No value yet")}
        </span>
      </span>
      {reading ? <Figures reading={reading} /> : <span className="text-muted">{latest ? "No number" : "—"}</span>}
    </>
  );
  return latest ? (
    <UrlStateLink opens="item" to={latest.id} className={ROW_CLASS}>
      {content}
    </UrlStateLink>
  ) : (
    <Link href={`/providers?provider=${providerId}`} prefetch={false} className={ROW_CLASS}>
      {content}
    </Link>
  );
}

function styleOfChange(change: number): { tone: string; sign: string } {
  if (change === 0) return { tone: "text-muted", sign: "" };
  return change > 0 ? { tone: "text-good", sign: "+" } : { tone: "text-bad", sign: "−" };
}

function Figures({ reading: { value, change, percent, currency, history } }: { reading: Reading }): ReactNode {
  const { tone, sign } = styleOfChange(change ?? percent ?? 0);
  const format = (amount: number): string => formatNumber(amount, { like: value, money: !!currency });
  const moves = [
    change !== undefined && `${sign}${format(Math.abs(change))}`,
    percent !== undefined && `${sign}${formatDecimals(Math.abs(percent), 2, 2)}%`,
  ];
  return (
    <>
      <Sparkline values={history} className={tone} />
      <span className="shrink-0 @min-[19rem]:min-w-30 text-right tabular-nums">
        <span className="block font-medium text-base">
          {format(value)}
          {/* The currency is shown as received. "GBp" means pence, and Intl would turn it into pounds. */}
          {currency && <span className="font-normal text-muted text-xs"> {currency.slice(0, 8)}</span>}
        </span>
        <span className={clsx("mt-0.5 block min-h-4.5 text-xs", tone)}>{moves.filter(Boolean).join(" · ")}</span>
      </span>
    </>
  );
}

function Sparkline({ values, className }: { values: number[]; className: string }): ReactNode {
  if (values.length < 2) return null;
  const low = Math.min(...values);
  const high = Math.max(...values);
  const line = pathThrough(
    values.map((value, index) => [
      (index / (values.length - 1)) * SPARKLINE_WIDTH,
      high === low ? SPARKLINE_HEIGHT / 2 : ((high - value) / (high - low)) * SPARKLINE_HEIGHT,
    ]),
  );
  return (
    <svg
      aria-hidden="true"
      viewBox={`0 0 ${SPARKLINE_WIDTH} ${SPARKLINE_HEIGHT}`}
      className={clsx("h-6 w-20 shrink-0 overflow-visible @max-[19rem]:hidden", className)}
    >
      <path d={`${line}V${SPARKLINE_HEIGHT + 2}H0Z`} className="fill-current opacity-8" />
      <path d={line} strokeWidth={1.25} strokeLinejoin="round" className="fill-none stroke-current" />
    </svg>
  );
}
