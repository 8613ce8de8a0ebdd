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

export function formatAge(then: number, now: number): string {
  const age = now - then;
  if (age < MINUTE_MS) return "just now";
  if (age < 14 * DAY_MS) return `${formatSpan(age)} ago`;
  return (age < 300 * DAY_MS ? dayFormat : yearFormat).format(then);
}

export function formatWait(then: number, now: number): string {
  return then - now < 1000 ? "now" : `in ${formatSpan(then - now)}`;
}

export function formatMoment(iso: string): string {
  return momentFormat.format(new Date(iso));
}
