import { monthNumber } from "./month-names";
import { ZONE_MINUTES } from "./zone-names";

type Day = [year: number, month: number, day: number];

const LONGEST_DATE = 100;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?)?(?=$|z|[ +-])/;
const CLOCK_WITHOUT_COLON = /^([^:]*\d+ [a-z]+ \d+) (\d\d)(\d\d)(?= [a-z+-])/;
const TIME = /(?<![\d:+])(\d\d?)[:h](\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?(?: ?([ap])\.? ?m\b\.?)?/;
const OFFSET = /^ ?(?:uhr |gmt ?|utc? ?)?([+-])(\d\d?)(?::(\d\d?)|(\d\d))?(?!\d)/;
const YEAR_FIRST = /(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)/;
const YEAR_LAST = /(?<!\d)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)/;
const NAMED_MONTH = [
  /(?<!\d)(?<day>\d\d?)(?:st|nd|rd|th|er|º)?[ ./-]*(?:de |of |d['’])?(?<month>\p{L}{3,})[ .,/-]*(?:del? )?(?<year>\d{4}|\d\d)(?!\d)/u,
  /(?<!\p{L})(?<month>\p{L}{3,})[ .-]*(?<day>\d\d?)(?:st|nd|rd|th)?[ ,-]+(?:[a-z]{3,4} )?(?<year>\d{4}|\d\d)(?!\d)/u,
  /(?<!\d)(?<year>\d{4})[ ./-]+(?<month>\p{L}{3,})[ ./-]+(?<day>\d\d?)(?!\d)/u,
];

/**
 * Reads a date as publishers write it, and gives it as ISO 8601 in UTC. One without a zone is taken as UTC. What is
 * unreadable, or could mean two days (03/04/2026), gives `undefined`.
 */
export function readDate(written: string): string | undefined {
  const text = written.replace(/\s+/g, " ").trim().toLowerCase();
  if (text.length > LONGEST_DATE) return undefined;
  const time = /^\d{10}(\d{3})?$/.test(text) ? Number(text.padEnd(13, "0")) : readCalendarDate(text);
  // The epoch itself is how software prints a date that it does not have.
  return time ? new Date(time).toISOString() : undefined;
}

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
  const start = startOf(readDay(`${text.slice(0, clock.index)} ${after.replace(OFFSET, "")}`));
  const [sinceMidnight, minutesEast] = [readClock(clock), readZone(after)];
  if (start === undefined || sinceMidnight === undefined || minutesEast === undefined) return undefined;
  return start + sinceMidnight - minutesEast * 60_000;
}

function readDay(text: string): Day | undefined {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return [Number(yearFirst[1]), Number(yearFirst[2]), Number(yearFirst[3])];

  const yearLast = YEAR_LAST.exec(text);
  if (yearLast) {
    const [first, second, year] = [Number(yearLast[1]), Number(yearLast[3]), Number(yearLast[4])];
    if (second > 12) return [year, first, second];
    return yearLast[2] === "." || first > 12 || first === second ? [year, second, first] : undefined;
  }

  for (const pattern of NAMED_MONTH) {
    const { year, month: name, day } = pattern.exec(text)?.groups ?? {};
    const month = name && monthNumber(name);
    if (year && month) return [Number(year) + centuryOf(year), month, Number(day)];
  }
  return undefined;
}

function centuryOf(year: string): number {
  if (year.length > 2) return 0;
  return Number(year) < 50 ? 2000 : 1900;
}

function startOf(date: Day | undefined): number | undefined {
  if (!date) return undefined;
  const [year, month, day] = date;
  const start = new Date(Date.UTC(year, month - 1, day));
  const exists = start.getUTCMonth() === month - 1 && start.getUTCDate() === day;
  // Years 1 and 9999 stand for "unknown" and "never".
  return exists && year >= 1000 && year < 9999 ? start.getTime() : undefined;
}

function readClock([, hours, minutes, seconds = "0", fraction = "", half]: RegExpExecArray): number | undefined {
  const [written, minute, second] = [Number(hours), Number(minutes), Number(seconds)];
  const hour = half && written <= 12 ? (written % 12) + (half === "p" ? 12 : 0) : written;
  if (hour > 24 || minute > 59 || second > 60) return undefined;
  return ((hour * 60 + minute) * 60 + second) * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
}

function readZone(afterClock: string): number | undefined {
  const offset = OFFSET.exec(afterClock);
  if (!offset) {
    const name = afterClock.match(/\p{L}+/gu)?.find((word) => ZONE_MINUTES.has(word));
    return ZONE_MINUTES.get(name ?? "utc");
  }
  const [hours, minutes] = [Number(offset[2]), Number(offset[3] ?? offset[4] ?? 0)];
  return hours > 14 || minutes > 59 ? undefined : (offset[1] === "-" ? -1 : 1) * (hours * 60 + minutes);
}
