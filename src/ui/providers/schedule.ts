export const UNITS = { s: "second", m: "minute", h: "hour", d: "day", w: "week" };

export type Interval = { amount: string; unit: keyof typeof UNITS };

/** Parses an interval such as `15m`. Returns undefined for a cron expression or for no schedule. */
export function parseInterval(schedule: string | null): Interval | undefined {
  const [, amount, unit] = /^(\d+)([smhdw])$/.exec(schedule ?? "") ?? [];
  return amount ? { amount, unit: unit as Interval["unit"] } : undefined;
}

export function describeSchedule(schedule: string | null): string {
  const interval = parseInterval(schedule);
  if (!interval) return schedule === null ? "On demand" : `Cron ${schedule}`;
  const unit = UNITS[interval.unit];
  return interval.amount === "1" ? `Every ${unit}` : `Every ${interval.amount} ${unit}s`;
}
