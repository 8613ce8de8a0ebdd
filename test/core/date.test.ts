import fc from "fast-check";
import { readDate } from "information-aggregator/core";
import { describe, expect, it } from "vitest";
import { seeded } from "../support/property";

describe("readDate", () => {
  it.each([
    ["Fri, 10 Jan 2020 14:33:05 +0100", "2020-01-10T13:33:05"],
    ["Fri, 10 Jan 20 14:33 GMT", "2020-01-10T14:33:00"],
    ["10 Jan 20 1433 GMT", "2020-01-10T14:33:00"],
    ["10 Jan 99 14:33 EST", "1999-01-10T19:33:00"],
    ["Friday, 10-Jan-20 14:33:05 GMT", "2020-01-10T14:33:05"],
    ["Fri,10 July 2020 4:03:05 CEST", "2020-07-10T02:03:05"],
    ["Fri, 10 Jan 2020 14:33:05 GMT+5:30", "2020-01-10T09:03:05"],
    ["Fri, 10 Jan 2020 14:33:05 -0800 (PST)", "2020-01-10T22:33:05"],
    ["Fri Jan 10 14:33:05 JST 2020", "2020-01-10T05:33:05"],
    ["Fri Jan 10 14:33:05 +0000 2020", "2020-01-10T14:33:05"],
    ["Fri Jan 10 2020 14:33:05 GMT+0100 (Central European Standard Time)", "2020-01-10T13:33:05"],
    ["Mon, 10 Sept 2020 14:33:05 XYZ", "2020-09-10T14:33:05"],
    ["Di, 10 Mär 2020 14:33:05 +0100", "2020-03-10T13:33:05"],
    ["10. Dezember 2020, 14:33 Uhr MEZ", "2020-12-10T13:33:00"],
    ["mar., 14 juil. 2020 14h33", "2020-07-14T14:33:00"],
    ["1er août 2020", "2020-08-01T00:00:00"],
    ["mar, 14 ene 2020 14:33:05 +0000", "2020-01-14T14:33:05"],
    ["martes, 14 de abril de 2020", "2020-04-14T00:00:00"],
    ["gio, 14 mag 2020 14:33:05 +0000", "2020-05-14T14:33:05"],
    ["Qua, 14 Out 2020 14:33:05 -0300", "2020-10-14T17:33:05"],
    ["za, 14 mrt 2020 14:33:05 +0000", "2020-03-14T14:33:05"],
    ["14 października 2020", "2020-10-14T00:00:00"],
    ["14. června 2020", "2020-06-14T00:00:00"],
    ["Вт, 14 апреля 2020 14:33:05 MSK", "2020-04-14T11:33:05"],
    ["2020. március 14.", "2020-03-14T00:00:00"],
    ["2020-01-10T14:33:05", "2020-01-10T14:33:05"],
    ["2020-01-10 14:33:05 -05", "2020-01-10T19:33:05"],
    ["2020-01-10T14:33+01:00", "2020-01-10T13:33:00"],
    ["2020-01-10+02:00", "2020-01-09T22:00:00"],
    ["2020-01", "2020-01-01T00:00:00"],
    ["20200110T143305Z", "2020-01-10T14:33:05"],
    ["2020/1/10 14:33", "2020-01-10T14:33:00"],
    ["2020年1月10日 14:33", "2020-01-10T14:33:00"],
    ["10.01.2020 14:33", "2020-01-10T14:33:00"],
    ["25/01/2020", "2020-01-25T00:00:00"],
    ["1/25/2020 2:33:05 PM", "2020-01-25T14:33:05"],
    ["January 10th, 2020 at 12:05 a.m. PST", "2020-01-10T08:05:00"],
    ["Jan 10, 2020 12:05pm", "2020-01-10T12:05:00"],
    ["Jan 10 2020 14:33:05 PM", "2020-01-10T14:33:05"],
    ["1578666785", "2020-01-10T14:33:05"],
  ])("reads %s", (written, expected) => {
    expect(readDate(written)).toBe(`${expected}.000Z`);
  });

  it.each([
    "",
    "yesterday",
    "14:33",
    "03/04/2026",
    "30 Feb 2020",
    "2020-13-01",
    "2020-01-10T25:00:00Z",
    "2020-01-10T10:00:00+9900",
    "10 jui 2020",
    "0001-01-01T00:00:00Z",
    "Thu, 01 Jan 1970 00:00:00 +0000",
  ])("leaves '%s' empty rather than guess", (written) => {
    expect(readDate(written)).toBeUndefined();
  });

  const moments = fc.date({ min: new Date("1971-01-01"), max: new Date("2200-01-01"), noInvalidDate: true });

  it("reads back any moment, written in any offset", () => {
    fc.assert(
      fc.property(moments, fc.integer({ min: -48, max: 56 }), (moment, quarters) => {
        const local = new Date(moment.getTime() + quarters * 900_000);
        const offset = (quarters < 0 ? "-" : "+") + new Date(Math.abs(quarters) * 900_000).toISOString().slice(11, 16);
        expect(readDate(local.toISOString().replace("Z", offset))).toBe(moment.toISOString());
        moment.setUTCMilliseconds(0);
        expect(readDate(local.toUTCString().replace("GMT", offset.replace(":", "")))).toBe(moment.toISOString());
      }),
      seeded(500),
    );
  });

  it("reads a day spelled out in the main European languages", () => {
    const locales = fc.constantFrom(..."en-US en-GB de fr es it pt nl sv da nb fi pl cs ro tr el ru uk".split(" "));
    fc.assert(
      fc.property(moments, locales, (moment, locale) => {
        const written = moment.toLocaleDateString(locale, { dateStyle: "full", timeZone: "UTC" });
        expect(readDate(written), written).toBe(`${moment.toISOString().slice(0, 10)}T00:00:00.000Z`);
      }),
      seeded(500),
    );
  });

  it("returns a valid date or nothing, for any input", () => {
    const piece = fc.oneof(fc.nat(9999).map(String), fc.constantFrom(..."-/:.,+ TZ", "Jan", "pm"), fc.string());
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 14 }), (pieces) => {
        const date = readDate(pieces.join(""));
        expect(date === undefined || new Date(date).toISOString() === date).toBe(true);
      }),
      seeded(500),
    );
  });
});
