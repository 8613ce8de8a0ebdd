import clsx from "clsx";
import Link from "next/link";
import type { ReactNode } from "react";
import { UrlStateLink } from "../../kit/address-link";
import { RelativeTime } from "../../time/relative-time";
import { PartBadge } from "../part-badge";
import { formatDecimals, formatNumber } from "../series/numbers";
import type { Quote, Reading } from "./quotes";
import { Sparkline } from "./sparkline";

const ROW_CLASS = "flex items-center gap-3 rounded-lg px-2.5 py-2 -outline-offset-2 hover:bg-wash";

/** It opens the latest item or, while there is none, the provider. */
export function QuoteRow({ quote: { providerId, series, latest, reading, part } }: { quote: Quote }): ReactNode {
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

function Figures({ reading: { value, change, percent, currency, history } }: { reading: Reading }): ReactNode {
  const direction = Math.sign(change ?? percent ?? 0);
  const tone = direction === 0 ? "text-muted" : direction > 0 ? "text-good" : "text-bad";
  const sign = direction === 0 ? "" : direction > 0 ? "+" : "−";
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
          {/* As it came: "GBp" is pence, which Intl would turn into pounds. */}
          {currency && <span className="font-normal text-muted text-xs"> {currency.slice(0, 8)}</span>}
        </span>
        <span className={clsx("mt-0.5 block min-h-4.5 text-xs", tone)}>{moves.filter(Boolean).join(" · ")}</span>
      </span>
    </>
  );
}
