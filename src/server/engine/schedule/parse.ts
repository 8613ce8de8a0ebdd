import { CronExpressionParser } from "cron-parser";
import { IANAZone } from "luxon";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/common/time";
import { messageOf } from "../../model/errors";

const UNIT_MS = { s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS };
const MAX_INTERVAL_MS = 520 * UNIT_MS.w;

/** Returns the length of an interval such as `15m`, or undefined if the schedule is not an interval. */
export function intervalMs(schedule: string): number | undefined {
  const [, count, unit] = /^(\d{1,9})([smhdw])$/.exec(schedule) ?? [];
  return unit ? Number(count) * UNIT_MS[unit as keyof typeof UNIT_MS] : undefined;
}

/** Returns why a schedule is invalid, or undefined if it is valid. */
export function scheduleProblem(schedule: string): string | undefined {
  const interval = intervalMs(schedule);
  if (interval !== undefined)
    return interval > 0 && interval <= MAX_INTERVAL_MS ? undefined : "must be an interval from 1s to 520w";
  if (schedule.trim().split(/\s+/).length !== 5) {
    return `"${schedule}" is neither an interval, such as 30s, 15m, 1h, 1d or 1w, nor five-field cron, such as 0 7 * * 1-5`;
  }
  try {
    CronExpressionParser.parse(schedule, { tz: "UTC" }).next();
    return undefined;
  } catch (error) {
    return `"${schedule}" is not a cron that ever comes due (${messageOf(error)})`;
  }
}

export function timezoneProblem(timezone: string): string | undefined {
  return IANAZone.isValidZone(timezone) ? undefined : `"${timezone}" is not a time zone. Name one like Europe/Paris`;
}
