import { monthNumber, ZONE_MINUTES } from "./date-names";

type Day = [year: number, month: number, day: number];

const LONGEST_DATE = 100;

// These patterns are matched against text in lower case.
/** 20260131 or 20260131t093000. */
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?)?(?=$|z|[ +-])/;
/** 31 jan 2026 0930 gmt. */
const CLOCK_WITHOUT_COLON = /^([^:]*\d+ [a-z]+ \d+) (\d\d)(\d\d)(?= [a-z+-])/;
/** 09:30, 9h30, 09:30:00.250 or 9:30 p.m. */
const TIME = /(?<![\d:+])(\d\d?)[:h](\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?(?: ?([ap])\.? ?m\b\.?)?/;
/** +0100, -05:00 or gmt+1, directly after the time. */
const OFFSET = /^ ?(?:uhr |gmt ?|utc? ?)?([+-])(\d\d?)(?::(\d\d?)|(\d\d))?(?!\d)/;
/** 2026-01-31, or 2026年1月31日. */
const YEAR_FIRST = /(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)/;
/** 31.01.2026 or 01/31/2026. */
const YEAR_LAST = /(?<!\d)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)/;
/** 31 january 2026, january 31st, 2026 and 2026-jan-31, in that order. */
const NAMED_MONTH = [
  /(?<!\d)(?<day>\d\d?)(?:st|nd|rd|th|er|º)?[ ./-]*(?:de |of |d['’])?(?<month>\p{L}{3,})[ .,/-]*(?:del? )?(?<year>\d{4}|\d\d)(?!\d)/u,
  /(?<!\p{L})(?<month>\p{L}{3,})[ .-]*(?<day>\d\d?)(?:st|nd|rd|th)?[ ,-]+(?:[a-z]{3,4} )?(?<year>\d{4}|\d\d)(?!\d)/u,
  /(?<!\d)(?<year>\d{4})[ ./-]+(?<month>\p{L}{3,})[ ./-]+(?<day>\d\d?)(?!\d)/u,
];

/**
 * Parses a date in any of the formats that publishers use, including Unix time and month names in most European
 * languages, and returns it as ISO 8601 in UTC. A date without a time zone is assumed to be in UTC.
 *
 * Returns `undefined` if the text is not a date, or if it could mean two different days, as 03/04/2026 does.
 *
 * @example
 * readDate("Sat, 31 Jan 2026 10:30:00 +0100"); // "2026-01-31T09:30:00.000Z"
 */
export function readDate(written: string): string | undefined {
  const text = written.replace(/\s+/g, " ").trim().toLowerCase();
  if (text.length > LONGEST_DATE) return undefined;
  const isUnixTime = /^\d{10}(\d{3})?$/.test(text);
  const time = isUnixTime ? Number(text.padEnd(13, "0")) : readCalendarDate(text);
  // Midnight UTC on 1 January 1970, which is time 0, is rejected too, because software prints it when it has no date.
  return time ? new Date(time).toISOString() : undefined;
}

/** Returns the time in milliseconds since 1970. */
function readCalendarDate(written: string): number | undefined {
  const text = written
    .replace(COMPACT, (_, year, month, day, hour = "00", minute = "00", second = "00") => {
      return `${year}-${month}-${day} ${hour}:${minute}:${second}`;
    })
    .replace(CLOCK_WITHOUT_COLON, "$1 $2:$3")
    .replace(/^(\d{4}-\d\d)$/, "$1-01")
    .replace(/^(\d{4}-\d\d-\d\d) ?([+-]\d\d:\d\d)$/, "$1 00:00$2");
  const clock = TIME.exec(text);
  if (!clock) return startOf(readDay(text));

  const after = text.slice(clock.index + clock[0].length);
  const withoutClock = `${text.slice(0, clock.index)} ${after.replace(OFFSET, "")}`;
  const start = startOf(readDay(withoutClock));
  const sinceMidnight = readClock(clock);
  const minutesEast = readZone(after);
  if (start === undefined || sinceMidnight === undefined || minutesEast === undefined) return undefined;
  return start + sinceMidnight - minutesEast * 60_000;
}

function readDay(text: string): Day | undefined {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return [Number(yearFirst[1]), Number(yearFirst[2]), Number(yearFirst[3])];

  const yearLast = YEAR_LAST.exec(text);
  if (yearLast) {
    const first = Number(yearLast[1]);
    const separator = yearLast[2];
    const second = Number(yearLast[3]);
    const year = Number(yearLast[4]);
    if (second > 12) return [year, first, second];
    // Dates with dots put the day first. With other separators, the date is accepted only if the order is certain, as
    // in 31/01/2026, or makes no difference, as in 04/04/2026.
    const isDayFirst = separator === "." || first > 12 || first === second;
    return isDayFirst ? [year, second, first] : undefined;
  }

  for (const pattern of NAMED_MONTH) {
    const { year, month: name, day } = pattern.exec(text)?.groups ?? {};
    const month = name && monthNumber(name);
    if (year && month) return [Number(year) + centuryOf(year), month, Number(day)];
  }
  return undefined;
}

/** Returns the number to add to a year that is written with two digits. */
function centuryOf(year: string): number {
  if (year.length > 2) return 0;
  return Number(year) < 50 ? 2000 : 1900;
}

/** Returns midnight UTC of a day in milliseconds, or `undefined` if there is no such day. */
function startOf(date: Day | undefined): number | undefined {
  if (!date) return undefined;
  const [year, month, day] = date;
  const start = new Date(Date.UTC(year, month - 1, day));
  const exists = start.getUTCMonth() === month - 1 && start.getUTCDate() === day;
  // Years before 1000 and the year 9999 are rejected, because publishers use 1 and 9999 for "unknown" and "never".
  return exists && year >= 1000 && year < 9999 ? start.getTime() : undefined;
}

/** Converts a match of `TIME` to milliseconds since midnight. */
function readClock([, hours, minutes, seconds = "0", fraction = "", half]: RegExpExecArray): number | undefined {
  let hour = Number(hours);
  const minute = Number(minutes);
  const second = Number(seconds);
  if (half && hour <= 12) hour = (hour % 12) + (half === "p" ? 12 : 0);
  if (hour > 24 || minute > 59 || second > 60) return undefined;
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, "0"));
  return ((hour * 60 + minute) * 60 + second) * 1000 + milliseconds;
}

/** Returns the time zone's offset in minutes east of UTC, or `undefined` if the offset is impossible. */
function readZone(afterClock: string): number | undefined {
  const offset = OFFSET.exec(afterClock);
  if (!offset) {
    const name = afterClock.match(/\p{L}+/gu)?.find((word) => ZONE_MINUTES.has(word));
    return ZONE_MINUTES.get(name ?? "utc");
  }
  const sign = offset[1] === "-" ? -1 : 1;
  const hours = Number(offset[2]);
  const minutes = Number(offset[3] ?? offset[4] ?? 0);
  if (hours > 14 || minutes > 59) return undefined;
  return sign * (hours * 60 + minutes);
}
