const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

const dayFormat = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });
const yearFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const momentFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function formatSpan(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < MINUTE) return `${Math.floor(ms / 1000)}s`;
  if (ms < HOUR) return `${Math.floor(ms / MINUTE)}m`;
  return ms < DAY ? `${Math.floor(ms / HOUR)}h` : `${Math.floor(ms / DAY)}d`;
}

export function formatAge(then: number, now: number): string {
  const age = now - then;
  if (age < MINUTE) return "just now";
  if (age < 14 * DAY) return `${formatSpan(age)} ago`;
  return (age < 300 * DAY ? dayFormat : yearFormat).format(then);
}

export function formatWait(then: number, now: number): string {
  return then - now < 1000 ? "now" : `in ${formatSpan(then - now)}`;
}

export function formatMoment(iso: string): string {
  return momentFormat.format(new Date(iso));
}
