import type { ReactNode } from "react";
import { formatAge, formatMoment, formatWait } from "./format";
import { useClock } from "./use-clock";

/** "5m ago", or with `future`, "in 5m". */
export function RelativeTime({ iso, future }: { iso: string; future?: boolean }): ReactNode {
  const text = useClock((now) => (future ? formatWait : formatAge)(Date.parse(iso), now));
  return (
    <time dateTime={iso} title={formatMoment(iso)} className="whitespace-nowrap">
      {text}
    </time>
  );
}
