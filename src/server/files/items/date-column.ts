import { DateTime } from "luxon";
import { readDate } from "@/core";
import { monthNumber } from "@/core/month-names";
import { ZONE_MINUTES } from "@/core/zone-names";
import type { ImportOptions } from "../../model/views";
import { ambiguous, quoted } from "../refusal";

type Order = NonNullable<ImportOptions["dateOrder"]>;
type Sighting = { line: number; text: string };

const ORDERS: Order[] = ["dmy", "mdy", "ymd"];
const LONGEST = 100;
const NUMERIC_DAY = /(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])/;
const AFTER_CLOCK = /(?:\d[:h]\d\d(?::\d\d(?:[.,]\d+)?)?|t\d{4,6}) ?(?:[ap]\.? ?m\b\.?|uhr)? ?([+-]\d|[a-z][a-z/_]*)?/i;
const ZONES_OF_TWO_MEANINGS = /^(ist|cst|bst|ast|gst)$/;
const TIMESTAMP = /^\d{10}(\d{3})?$/;
/** Days since the end of 1899, as a spreadsheet saves a date that has lost its format. */
const SERIAL = /^[2-7]\d{4}([.,]\d+)?$/;
const SERIAL_OF_1970 = 25_569;

/** The date with its day respelled year first, if there is such a day in that order. */
function inOrder(text: string, order: Order): string | undefined {
  const [found = "", first = "", , second = "", third = ""] = NUMERIC_DAY.exec(text) ?? [];
  const [year = "", month, day] = {
    dmy: [third, second, first],
    mdy: [third, first, second],
    ymd: [first, second, third],
  }[order];
  if (year.length < 2) return undefined;
  const century = year.length === 4 ? "" : Number(year) < 50 ? "20" : "19";
  const iso = `${century}${year}-${month}-${day}`;
  return readDate(`${iso} 12:00`) && text.replace(found, iso);
}

/** Whether a date says its zone, or else the word in the zone's place that cannot be relied on. */
function zoneOf(text: string): { stated: boolean; unclear?: string } {
  const word = AFTER_CLOCK.exec(text)?.[1];
  if (!word) return { stated: TIMESTAMP.test(text) };
  const name = word.toLowerCase();
  if (/^[+-]/.test(name) || (ZONE_MINUTES.has(name) && !ZONES_OF_TWO_MEANINGS.test(name))) return { stated: true };
  return { stated: false, unclear: monthNumber(name) ? undefined : word };
}

/** Learns the order of day and month from all of a file's dates, and then reads each in that order. */
export class DateColumn {
  /** For each order, the first date that rules it out. */
  readonly #against = new Map<Order, Sighting>();
  /** For each pair of orders, the first date on which they differ. */
  readonly #differences = new Map<string, Sighting>();
  readonly #notes = new Set<string>();
  #order?: Order;

  constructor(private readonly options: Pick<ImportOptions, "dateOrder" | "timezone">) {}

  see(text: string, line: number): void {
    if (text.length > LONGEST) return;
    this.#seeZone(text, line);
    if (SERIAL.test(text)) this.#notes.add("Dates that are plain numbers are read as a spreadsheet's count of days.");
    const mark = NUMERIC_DAY.exec(text)?.[2];
    if (!mark || this.options.dateOrder) return;

    const readings = ORDERS.map((order) => inOrder(text, order));
    // Where dates are written with points, the day comes first.
    if (mark === "." && readings[0]) readings.fill(undefined, 1);
    if (!readings.some(Boolean)) return;
    ORDERS.forEach((order, index) => {
      if (!readings[index] && !this.#against.has(order)) this.#against.set(order, { line, text });
      ORDERS.slice(0, index).forEach((other, otherIndex) => {
        if (this.#differences.has(other + order)) return;
        const differ = readDate(readings[index] ?? "") !== readDate(readings[otherIndex] ?? "");
        if (differ) this.#differences.set(other + order, { line, text });
      });
    });
  }

  /** Gives notes on what is assumed. */
  settle(): string[] {
    const possible = ORDERS.filter((order) => !this.#against.has(order));
    const [notDmy, notMdy] = [this.#against.get("dmy"), this.#against.get("mdy")];
    if (!possible.length && notDmy && notMdy) {
      const cause = `The dates are in more than one order: line ${notMdy.line} has ${quoted(notMdy.text)} and line ${notDmy.line} has ${quoted(notDmy.text)}.`;
      throw ambiguous("dateOrder", cause, "Mend the file, or set dateOrder=dmy or mdy to skip those that do not fit.");
    }
    const open = possible.flatMap((one) => possible.flatMap((other) => this.#differences.get(one + other) ?? []))[0];
    if (open) {
      const days = new Set(possible.map((order) => this.#spelledOut(open.text, order)));
      const cause = `Line ${open.line} has the date ${quoted(open.text)}, which could be ${[...days].join(" or ")}.`;
      throw ambiguous("dateOrder", cause, `Set ${possible.map((order) => `dateOrder=${order}`).join(" or ")}.`);
    }
    this.#order = this.options.dateOrder ?? possible[0];
    return [...this.#notes];
  }

  /** ISO 8601 in UTC, or nothing if it is no date. */
  read(written: string): string | undefined {
    if (written.length > LONGEST) return undefined;
    const { stated, unclear = "" } = zoneOf(written);
    let text: string | undefined = written.replace(unclear, "");
    if (SERIAL.test(text)) {
      const seconds = Math.round((Number(text.replace(",", ".")) - SERIAL_OF_1970) * 86_400);
      text = new Date(seconds * 1000).toISOString();
    } else if (this.#order && NUMERIC_DAY.test(text)) text = inOrder(text, this.#order);
    const date = text && readDate(text);
    const { timezone } = this.options;
    if (!date || stated || !timezone) return date;
    return DateTime.fromISO(date.slice(0, -1), { zone: timezone }).toJSDate().toISOString();
  }

  #seeZone(text: string, line: number): void {
    if (this.options.timezone) return;
    const { stated, unclear } = zoneOf(text);
    if (unclear && readDate(inOrder(text, "dmy") ?? inOrder(text, "mdy") ?? text)) {
      const cause = `Line ${line} has the date ${quoted(text)}, and ${unclear} does not name one time zone.`;
      throw ambiguous("timezone", cause, "Set timezone to its full name, such as Asia/Kolkata.");
    }
    if (!stated && AFTER_CLOCK.test(text))
      this.#notes.add("Times without a zone are read as UTC. Set timezone to read them in another.");
  }

  #spelledOut(text: string, order: Order): string {
    const day = inOrder(NUMERIC_DAY.exec(text)?.[0] ?? "", order);
    return DateTime.fromISO(readDate(`${day} 12:00`) ?? "", { zone: "utc", locale: "en" }).toFormat("d MMMM yyyy");
  }
}
