// Reads the dates of an imported file. A date such as 03/04/2026 has no meaning on its own, so the order of day, month
// and year is inferred from all the dates in the file. If that is not possible, the user is asked to set it.
import { DateTime } from "luxon";
import { readDate } from "@/core";
import { monthNumber, ZONE_MINUTES } from "@/core/date-names";
import type { ImportOptions } from "../../model/views";
import { needsOption, quoteEscaped } from "../errors";

type DateOrder = NonNullable<ImportOptions["dateOrder"]>;
/** A cell that is remembered so that a message can quote it. */
type Example = { line: number; text: string };

const DATE_ORDERS: DateOrder[] = ["dmy", "mdy", "ymd"];
const MAX_DATE_LENGTH = 100;
/**
 * Three numbers whose order is unknown, such as 3/4/26. Captures the first, the separator, the second and the third.
 */
const NUMERIC_DATE = /(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])/;
/** A time of day. Captures the start of the UTC offset or the word that follows it, if there is one. */
const TIME_AND_ZONE =
  /(?:\d[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|t\d{4,6}) ?(?:[ap]\.? ?m\b\.?|uhr)? ?([+-]\d|[a-z][a-z/_]*)?/i;
/** Abbreviations that stand for more than one zone. IST, for example, is used in India, Ireland and Israel. */
const AMBIGUOUS_ZONES = /^(ist|cst|bst|ast|gst)$/;
/** A Unix time in seconds (10 digits) or in milliseconds (13 digits). */
const UNIX_TIMESTAMP = /^\d{10}(\d{3})?$/;
/** A spreadsheet saves a date that has lost its formatting as a serial number: the days since the end of 1899. */
const SERIAL_DATE = /^[2-7]\d{4}([.,]\d+)?$/;
const SERIAL_DATE_OF_1970 = 25_569;
const DAY_SECONDS = 86_400;

/** Expands a two-digit year into the range 1950 to 2049. */
function withCentury(year: string): string {
  if (year.length === 4) return year;
  return Number(year) < 50 ? `20${year}` : `19${year}`;
}

/**
 * Rewrites the numeric date in `text` as year-month-day, reading its numbers in the given order. With "dmy", "3/4/26
 * 09:30" becomes "2026-4-3 09:30". Returns undefined if there is no such day.
 */
function toYearFirst(text: string, order: DateOrder): string | undefined {
  const [numericDate = "", first = "", , second = "", third = ""] = NUMERIC_DATE.exec(text) ?? [];
  const [year = "", month, day] = {
    dmy: [third, second, first],
    mdy: [third, first, second],
    ymd: [first, second, third],
  }[order];
  if (year.length < 2) return undefined;
  const yearFirst = `${withCentury(year)}-${month}-${day}`;
  return readDate(`${yearFirst} 12:00`) && text.replace(numericDate, yearFirst);
}

function serialDateToIso(serial: string): string {
  const daysSince1970 = Number(serial.replace(",", ".")) - SERIAL_DATE_OF_1970;
  return new Date(Math.round(daysSince1970 * DAY_SECONDS) * 1000).toISOString();
}

/**
 * Finds out whether a date states its time zone. If the time is followed by a word that does not identify a single
 * zone, such as "IST", that word is returned as `unclearZone`.
 */
function inspectZone(text: string): { hasZone: boolean; unclearZone?: string } {
  const word = TIME_AND_ZONE.exec(text)?.[1];
  if (!word) return { hasZone: UNIX_TIMESTAMP.test(text) };
  const name = word.toLowerCase();
  const isOffset = /^[+-]/.test(name);
  if (isOffset || (ZONE_MINUTES.has(name) && !AMBIGUOUS_ZONES.test(name))) return { hasZone: true };
  // A month's name is not an unclear zone. It follows the time if the date comes last, as in "09:30 March 4".
  return { hasZone: false, unclearZone: monthNumber(name) ? undefined : word };
}

/** Returns the day that a numeric date means in one order, such as "3 April 2026". */
function spellOutDay(text: string, order: DateOrder): string {
  const day = toYearFirst(NUMERIC_DATE.exec(text)?.[0] ?? "", order);
  return DateTime.fromISO(readDate(`${day} 12:00`) ?? "", { zone: "utc", locale: "en" }).toFormat("d MMMM yyyy");
}

/** The dates of one file. Call `observe` for every date, then `finishObserving`, and only then `read`. */
export class DateColumn {
  /** For each order that has been ruled out, the first date that is invalid in that order. */
  readonly #ruledOutBy = new Map<DateOrder, Example>();
  /** For each pair of orders, the first date that they read differently. The key joins their names, as in "dmymdy". */
  readonly #disagreements = new Map<string, Example>();
  readonly #notes = new Set<string>();
  #order?: DateOrder;

  constructor(private readonly options: Pick<ImportOptions, "dateOrder" | "timezone">) {}

  observe(text: string, line: number): void {
    if (text.length > MAX_DATE_LENGTH) return;
    if (!this.options.timezone) this.#observeZone(text, line);
    if (SERIAL_DATE.test(text))
      this.#notes.add("Dates that are plain numbers are read as a spreadsheet's count of days.");
    if (!this.options.dateOrder) this.#observeOrder(text, line);
  }

  /**
   * Decides the order of day, month and year, and returns notes on what was assumed. Throws if the order is unclear.
   */
  finishObserving(): string[] {
    const possibleOrders = DATE_ORDERS.filter((order) => !this.#ruledOutBy.has(order));
    const notDayFirst = this.#ruledOutBy.get("dmy");
    const notMonthFirst = this.#ruledOutBy.get("mdy");
    if (!possibleOrders.length && notDayFirst && notMonthFirst) {
      const examples = [notMonthFirst, notDayFirst].map(({ line, text }) => `line ${line} has ${quoteEscaped(text)}`);
      throw needsOption(
        "dateOrder",
        `The dates are in more than one order: ${examples.join(" and ")}.`,
        "Correct the file, or set dateOrder=dmy or mdy to skip the rows whose dates do not fit.",
      );
    }

    const ambiguous = this.#findDisagreement(possibleOrders);
    if (ambiguous) {
      const days = new Set(possibleOrders.map((order) => spellOutDay(ambiguous.text, order)));
      throw needsOption(
        "dateOrder",
        `Line ${ambiguous.line} has the date ${quoteEscaped(ambiguous.text)}, which could be ${[...days].join(" or ")}.`,
        `Set ${possibleOrders.map((order) => `dateOrder=${order}`).join(" or ")}.`,
      );
    }
    this.#order = this.options.dateOrder ?? possibleOrders[0];
    return [...this.#notes];
  }

  /** Returns the date in ISO 8601 and UTC, or undefined if the text is not a date. */
  read(written: string): string | undefined {
    if (written.length > MAX_DATE_LENGTH) return undefined;
    const { hasZone, unclearZone = "" } = inspectZone(written);
    const text = this.#toUnambiguous(written.replace(unclearZone, ""));
    const date = text && readDate(text);
    const { timezone } = this.options;
    if (!date || hasZone || !timezone) return date;
    // `readDate` assumed UTC. Drop the "Z", and read the same clock time in the zone that the user chose.
    return DateTime.fromISO(date.slice(0, -1), { zone: timezone }).toJSDate().toISOString();
  }

  /**
   * Rewrites a spreadsheet's serial number, such as 46115, or a date such as 3/4/26, so that it starts with the year
   * and `readDate` can read it in only one way. Returns undefined if there is no such day.
   */
  #toUnambiguous(text: string): string | undefined {
    if (SERIAL_DATE.test(text)) return serialDateToIso(text);
    if (this.#order && NUMERIC_DATE.test(text)) return toYearFirst(text, this.#order);
    return text;
  }

  #observeZone(text: string, line: number): void {
    const { hasZone, unclearZone } = inspectZone(text);
    if (unclearZone && readDate(toYearFirst(text, "dmy") ?? toYearFirst(text, "mdy") ?? text)) {
      const cause = `Line ${line} has the date ${quoteEscaped(text)}, and ${unclearZone} does not identify a single time zone.`;
      throw needsOption("timezone", cause, "Set timezone to the zone's full name, such as Asia/Kolkata.");
    }
    if (!hasZone && TIME_AND_ZONE.test(text))
      this.#notes.add("Times without a zone are read as UTC. Set timezone to read them in another zone.");
  }

  #observeOrder(text: string, line: number): void {
    const separator = NUMERIC_DATE.exec(text)?.[2];
    if (!separator) return;
    const readings = DATE_ORDERS.map((order) => toYearFirst(text, order));
    // Countries that write dates with dots put the day first. If that reading is valid, it rules out the other two.
    if (separator === "." && readings[0]) readings.fill(undefined, 1);
    // A date that is invalid in every order says nothing about the order. Its row is skipped later.
    if (!readings.some(Boolean)) return;

    for (const [index, order] of DATE_ORDERS.entries()) {
      if (!readings[index] && !this.#ruledOutBy.has(order)) this.#ruledOutBy.set(order, { line, text });
      for (const [earlierIndex, earlierOrder] of DATE_ORDERS.slice(0, index).entries()) {
        const pair = earlierOrder + order;
        if (this.#disagreements.has(pair)) continue;
        if (readDate(readings[index] ?? "") !== readDate(readings[earlierIndex] ?? ""))
          this.#disagreements.set(pair, { line, text });
      }
    }
  }

  /** Returns a date that two of the given orders read differently, if there is one. */
  #findDisagreement(orders: DateOrder[]): Example | undefined {
    for (const one of orders) {
      for (const other of orders) {
        const example = this.#disagreements.get(one + other);
        if (example) return example;
      }
    }
    return undefined;
  }
}
