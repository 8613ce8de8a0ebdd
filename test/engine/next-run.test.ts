import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, test } from "vitest";
import { backOffMs, nextRunAfter } from "@/server/engine/schedule/back-off";
import { nextRun, nextRuns, scheduleProblem } from "@/server/engine/schedule/next-run";
import { DAY, HOUR, MINUTE } from "../support/fake-clock";
import { seeded } from "../support/property";

const ZONES = [
  "America/New_York",
  "Europe/Berlin",
  "Australia/Sydney",
  "America/Santiago",
  "Australia/Lord_Howe",
  "Pacific/Auckland",
];
const local = (date, zone) => DateTime.fromJSDate(date, { zone });
const instants = fc.date({ min: new Date("2024-01-01"), max: new Date("2030-01-01"), noInvalidDate: true });

describe.each(ZONES)("in %s", (timezone) => {
  test.each(["30 2 * * *", "30 1 * * *", "0 0 * * *", "30 23 * * *", "0 3 * * *"])(
    "%s runs once on each local day of a year",
    (schedule) => {
      const start = DateTime.fromISO("2025-12-31T23:59:59", { zone: timezone }).toJSDate();
      const days = nextRuns({ id: 1, schedule, timezone }, start, 365).map((run) => local(run, timezone).ordinal);
      expect(days).toEqual(Array.from({ length: 365 }, (_, index) => index + 1));
    },
  );

  test("a schedule of every quarter of an hour keeps its rhythm through both clock changes", () => {
    const changes = Array.from({ length: 365 }, (_, day) => Date.UTC(2026, 0, 1) + day * DAY).filter(
      (time) => local(new Date(time), timezone).offset !== local(new Date(time + DAY), timezone).offset,
    );
    expect(changes).toHaveLength(2);
    for (const change of changes) {
      const runs = nextRuns({ id: 1, schedule: "*/15 * * * *", timezone }, new Date(change - HOUR), 104);
      expect(new Set(runs.slice(1).map((run, index) => run - runs[index]))).toEqual(new Set([15 * MINUTE]));
    }
  });
});

test.each([
  ["30 2 * * *", "America/New_York", "2026-03-08T05:00Z", "2026-03-08T07:30:00.000Z"],
  ["30 1 * * *", "America/New_York", "2026-11-01T05:31Z", "2026-11-02T06:30:00.000Z"],
  ["30 1 * * *", "America/New_York", "2026-11-01T06:10Z", "2026-11-02T06:30:00.000Z"],
  ["0 7 * * 1-5", "Asia/Kolkata", "2026-12-18T12:00Z", "2026-12-21T01:30:00.000Z"],
  ["0 0 29 2 *", "UTC", "2026-01-01T00:00Z", "2028-02-29T00:00:00.000Z"],
])("%s in %s after %s is %s", (schedule, timezone, after, expected) => {
  expect(nextRun({ id: 1, schedule, timezone }, new Date(after)).toISOString()).toBe(expected);
});

test("the next run is always in the future, and starting from any time before it returns the same run", () => {
  const cron = fc.tuple(
    fc.constantFrom("0", "30", "*/20"),
    fc.constantFrom("*", "0", "1", "2", "1-3"),
    fc.constantFrom("* * *", "* * 0", "1 * *"),
  );
  fc.assert(
    fc.property(cron, fc.constantFrom(...ZONES), instants, (fields, timezone, after) => {
      const timetable = { id: 1, schedule: fields.join(" "), timezone };
      const next = nextRun(timetable, after);
      expect(next > after).toBe(true);
      expect(nextRun(timetable, new Date(next - 1))).toEqual(next);
    }),
    seeded(),
  );
});

test("an interval's next run is between half an interval and a whole one away, and then keeps its pace", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 1e6 }),
      fc.integer({ min: 1, max: 700_000 }),
      instants,
      (id, seconds, after) => {
        const late = (time) => nextRun({ id, schedule: `${seconds}s`, timezone: null }, new Date(Number(time) + 1));
        const first = late(after - 1);
        expect(first - after).toBeGreaterThanOrEqual(seconds * 500);
        expect(first - after).toBeLessThanOrEqual(seconds * 1000);
        expect(late(first) - first).toBe(seconds * 1000);
      },
    ),
    seeded(),
  );
});

test("many providers on one interval are spread out", () => {
  const now = new Date("2026-03-02T12:00Z");
  const minutes = Array.from({ length: 300 }, (_, index) =>
    Math.floor((nextRun({ id: index + 1, schedule: "1h", timezone: null }, now) - now) / MINUTE),
  );
  const crowds = [...new Set(minutes)].map((minute) => minutes.filter((other) => other === minute).length);
  expect(Math.max(...crowds)).toBeLessThanOrEqual(13);
});

test.each(["", "soon", "0s", "15", "1.5h", "15 m", "* * * *", "* * * * * *", "61 * * * *", "0 0 31 2 *"])(
  "%j is not a schedule",
  (schedule) => {
    expect(scheduleProblem(schedule)).toMatch(/interval|cron/);
  },
);

test.each([
  "H-59 * * * *",
  "H-30 * * * *",
  "30-H * * * *",
  "HH 7 * * *",
  "1H * * * *",
  "0 0 31 H *",
  "0 0 H(28-31) 2 *",
])(
  "%j, whose validity depends on the number that H stands for, is either always rejected or runs for every provider",
  (schedule) => {
    const ids = Array.from({ length: 100 }, (_, index) => index + 1);
    expect(new Set(ids.map(() => scheduleProblem(schedule))).size).toBe(1);
    const now = new Date("2026-03-02T12:00Z");
    const accepted = scheduleProblem(schedule) ? [] : ids;
    expect(accepted.filter((id) => !(nextRun({ id, schedule, timezone: "UTC" }, now) > now))).toEqual([]);
  },
);

test("back-off doubles up to its cap, with jitter, and honours a requested wait for up to a day", () => {
  const wait = (input) => backOffMs({ firstMs: 1000, maxMs: 60_000 }, { random: 0, ...input });
  expect([1, 2, 3, 7, 5000].map((failures) => wait({ failures }))).toEqual([1000, 2000, 4000, 60_000, 60_000]);
  expect(wait({ failures: 3, random: 1 })).toBe(3000);
  expect(wait({ failures: 1, failure: { retryAfterSeconds: 7200 } })).toBe(2 * HOUR);
  expect(wait({ failures: 1, failure: { retryAfterSeconds: 1e9 } })).toBe(DAY);
});

test("a failing cron provider is tried again only at one of its own times", () => {
  const input = { failures: 9, failure: {}, random: 0.3 };
  const next = nextRunAfter({ id: 1, schedule: "10 * * * *", timezone: "UTC" }, new Date("2026-03-02T12:10Z"), input);
  expect(next.toISOString()).toBe("2026-03-02T16:10:00.000Z");
});
