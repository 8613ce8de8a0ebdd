// Validates a schedule, and works out when it next comes due. It is either an interval, such as 15m, or a cron
// expression.
import { CronExpressionParser } from "cron-parser";
import { IANAZone, SystemZone, type Zone } from "luxon";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/common/time";
import { messageOf } from "../../model/errors";

const UNIT_MS = { s: 1000, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS };
const MAX_INTERVAL_MS = 520 * UNIT_MS.w;
const GOLDEN_RATIO = 0.618_033_988_749_895;
/**
 * In a cron expression, `H` stands for a number that is picked from a seed, normally the provider's id. Some
 * expressions are valid for only some numbers: `H-30 * * * *` fails if `H` is 45. Schedules are validated with this
 * seed, so it is the one to fall back on.
 */
const VALIDATED_SEED = "0";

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
    CronExpressionParser.parse(schedule, { tz: "UTC", hashSeed: VALIDATED_SEED }).next();
    return undefined;
  } catch (error) {
    return `"${schedule}" is not a cron that ever comes due (${messageOf(error)})`;
  }
}

export function timezoneProblem(timezone: string): string | undefined {
  return IANAZone.isValidZone(timezone) ? undefined : `"${timezone}" is not a time zone. Name one like Europe/Paris`;
}

/** A provider's schedule. `id` is the provider's id. Without a time zone, cron uses the server's. */
export type Timetable = { id: number; schedule: string; timezone: string | null };

/**
 * Each provider runs at its own fixed offset within the interval, so that providers with the same interval do not all
 * run at once. Multiplying the id by the golden ratio spreads consecutive ids as evenly as possible.
 */
function nextByInterval(id: number, interval: number, after: number): number {
  const offset = Math.floor(((id * GOLDEN_RATIO) % 1) * interval);
  const wait = interval - ((((after - offset) % interval) + interval) % interval);
  // If the next time is less than half an interval away, as it can be after a late run or the first one, it is put off
  // by half an interval.
  return after + (wait < interval / 2 ? wait + Math.floor(interval / 2) : wait);
}

/**
 * Returns the moments at which a zone's clocks show `wallTime`, which is a local time written as if it were UTC. There
 * are two if the clocks go back and repeat that time. If they go forward and skip it, this returns the moment that it
 * would have been without the change.
 */
function momentsOf(wallTime: number, zone: Zone): number[] {
  const offsets = [...new Set([zone.offset(wallTime - DAY_MS), zone.offset(wallTime + DAY_MS)])];
  const moments = offsets.map((offset) => wallTime - offset * MINUTE_MS);
  const real = moments.filter((moment, index) => zone.offset(moment) === offsets[index]);
  return real.length ? real : moments.slice(0, 1);
}

/**
 * The cron expression is evaluated on wall-clock times as if they were UTC, where clocks never change. Each match is
 * then converted to the real moment in the time zone.
 */
function nextByCron({ schedule, timezone }: Timetable, after: number, hashSeed: string): number {
  const zone = timezone ? IANAZone.create(timezone) : SystemZone.instance;
  const offsets = [zone.offset(after - DAY_MS), zone.offset(after + DAY_MS)].map((minutes) => minutes * MINUTE_MS);
  const cron = CronExpressionParser.parse(schedule, {
    tz: "UTC",
    currentDate: after + Math.min(...offsets),
    hashSeed,
  });
  // When the clocks go back and repeat an hour, a schedule for every hour, such as `30 * * * *`, runs both times. One
  // that names its hours, such as `30 2 * * *`, runs only the first time.
  const runsEveryHour = cron.fields.hour.values.length === 24;
  let best = Number.POSITIVE_INFINITY;
  for (let wallTime = cron.next().getTime(); wallTime - Math.max(...offsets) < best; wallTime = cron.next().getTime()) {
    const moments = momentsOf(wallTime, zone).slice(0, runsEveryHour ? 2 : 1);
    best = Math.min(best, ...moments.filter((moment) => moment > after));
  }
  return best;
}

/** Returns the first time that is later than `after` at which the schedule comes due. */
export function nextRun(timetable: Timetable, after: Date): Date {
  const interval = intervalMs(timetable.schedule);
  if (interval) return new Date(nextByInterval(timetable.id, interval, after.getTime()));
  try {
    return new Date(nextByCron(timetable, after.getTime(), String(timetable.id)));
  } catch {
    return new Date(nextByCron(timetable, after.getTime(), VALIDATED_SEED));
  }
}

export function nextRuns(timetable: Timetable, after: Date, count: number): Date[] {
  const next = nextRun(timetable, after);
  return count > 1 ? [next, ...nextRuns(timetable, next, count - 1)] : [next];
}
