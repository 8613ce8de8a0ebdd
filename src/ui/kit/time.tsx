// Formats durations and dates, and shows relative times that update by themselves.
import { type ReactNode, useSyncExternalStore } from "react";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/common/time";

const dayFormat = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const yearFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const momentFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function formatSpan(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < MINUTE_MS) return `${Math.floor(ms / 1000)}s`;
  if (ms < HOUR_MS) return `${Math.floor(ms / MINUTE_MS)}m`;
  return ms < DAY_MS ? `${Math.floor(ms / HOUR_MS)}h` : `${Math.floor(ms / DAY_MS)}d`;
}

function formatAge(then: number, now: number): string {
  const age = now - then;
  if (age < MINUTE_MS) return "just now";
  if (age < 14 * DAY_MS) return `${formatSpan(age)} ago`;
  return (age < 300 * DAY_MS ? dayFormat : yearFormat).format(then);
}

function formatWait(then: number, now: number): string {
  return then - now < 1000 ? "now" : `in ${formatSpan(then - now)}`;
}

export function formatMoment(iso: string): string {
  return momentFormat.format(new Date(iso));
}

const listeners = new Set<() => void>();
let timer: ReturnType<typeof setInterval> | undefined;

function tick(): void {
  if (!document.hidden) for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  if (listeners.size === 0) timer = setInterval(tick, 1000);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) clearInterval(timer);
  };
}

/**
 * Returns text that depends on the current time, and keeps it up to date. All callers share one timer, and a caller
 * renders again only when its text changes.
 */
function useClock(describe: (now: number) => string): string {
  const read = (): string => describe(Math.floor(Date.now() / 1000) * 1000);
  return useSyncExternalStore(subscribe, read, () => "");
}

/** Shows a time as "5m ago", or as "in 5m" if `future` is set. */
export function RelativeTime({ iso, future }: { iso: string; future?: boolean }): ReactNode {
  const format = future ? formatWait : formatAge;
  const text = useClock((now) => format(Date.parse(iso), now));
  return (
    <time dateTime={iso} title={formatMoment(iso)} className="whitespace-nowrap">
      {text}
    </time>
  );
}
