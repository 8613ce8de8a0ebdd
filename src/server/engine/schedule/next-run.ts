import { CronExpressionParser } from "cron-parser";
import { IANAZone, SystemZone, type Zone } from "luxon";
import { DAY_MS, MINUTE_MS } from "@/common/time";
import { intervalMs } from "./parse";

const GOLDEN_RATIO = 0.618_033_988_749_895;

/** With no time zone, cron is read in the server's. */
export type Timetable = { id: number; schedule: string; timezone: string | null };

/**
 * Each provider has its own place within the interval, so that many on one interval never run together. Multiples of
 * the golden ratio spread consecutive ids as evenly as anything can.
 */
function nextByInterval(id: number, interval: number, after: number): number {
  const place = Math.floor(((id * GOLDEN_RATIO) % 1) * interval);
  const wait = interval - ((((after - place) % interval) + interval) % interval);
  // A run that was late, or the first, is not followed by another straight away.
  return after + (wait < interval / 2 ? wait + Math.floor(interval / 2) : wait);
}

/**
 * The moments at which a zone's clocks show a time: two when they go back. When they go forward over it, it is the
 * moment at which they would have shown it.
 */
function momentsOf(wallTime: number, zone: Zone): number[] {
  const offsets = [...new Set([zone.offset(wallTime - DAY_MS), zone.offset(wallTime + DAY_MS)])];
  const moments = offsets.map((offset) => wallTime - offset * MINUTE_MS);
  const real = moments.filter((moment, index) => zone.offset(moment) === offsets[index]);
  return real.length ? real : moments.slice(0, 1);
}

/** Cron is matched against wall time, which has no clock changes; each match is then placed in the zone. */
function nextByCron({ schedule, timezone, id }: Timetable, after: number): number {
  const zone = timezone ? IANAZone.create(timezone) : SystemZone.instance;
  const offsets = [zone.offset(after - DAY_MS), zone.offset(after + DAY_MS)].map((minutes) => minutes * MINUTE_MS);
  const cron = CronExpressionParser.parse(schedule, {
    tz: "UTC",
    currentDate: after + Math.min(...offsets),
    hashSeed: String(id),
  });
  // What runs every hour goes on through an hour that is repeated. What runs at set hours runs in it once.
  const repeats = cron.fields.hour.values.length === 24;
  let best = Number.POSITIVE_INFINITY;
  for (let wallTime = cron.next().getTime(); wallTime - Math.max(...offsets) < best; wallTime = cron.next().getTime()) {
    const moments = momentsOf(wallTime, zone).slice(0, repeats ? 2 : 1);
    best = Math.min(best, ...moments.filter((moment) => moment > after));
  }
  return best;
}

/** Always later than `after`. */
export function nextRun(timetable: Timetable, after: Date): Date {
  const interval = intervalMs(timetable.schedule);
  return new Date(
    interval ? nextByInterval(timetable.id, interval, after.getTime()) : nextByCron(timetable, after.getTime()),
  );
}

export function nextRuns(timetable: Timetable, after: Date, count: number): Date[] {
  const next = nextRun(timetable, after);
  return count > 1 ? [next, ...nextRuns(timetable, next, count - 1)] : [next];
}
