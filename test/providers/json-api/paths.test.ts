import fc from "fast-check";
import { expect, test } from "vitest";
import { asDate, asNumber } from "@/providers/shared/field-values";
import { formatPath, parseJson, parsePath, valueAt } from "@/providers/shared/json-path";
import { seeded } from "../../support/property";

const document = { a: { list: [{ id: 1 }, { id: 2 }], "x.y": "dotted" }, $ref: "dollar", "05. price": 3 };

test.each([
  ["a.list[0].id", 1],
  ["$.a.list.1.id", 2],
  ["a.list[-1].id", 2],
  ['a["x.y"]', "dotted"],
  ['a."x.y"', "dotted"],
  ["['05. price']", 3],
  ["$ref", "dollar"],
  ["a.list.length", undefined],
  ["a.constructor", undefined],
])("the path %s selects %s", (path, value) => expect(valueAt(document, path)).toBe(value));

test.each(["a..b", "a[", "a[*]", 'a."b', "a."])("%s is not a valid path", (path) =>
  expect(parsePath(path)).toBeUndefined(),
);

test("a path that an error lists can be pasted back", () => {
  const key = fc.string().filter((text) => !(text.includes('"') && text.includes("'")));
  fc.assert(
    fc.property(fc.array(fc.oneof(key, fc.nat())), (steps) => {
      expect(parsePath(formatPath(steps))).toEqual(steps);
    }),
    seeded(),
  );
});

test("only whole numbers that would be rounded become text", () => {
  expect(parseJson('[9007199254740993, 1234567890123456, 0.12345678901234567, "a \\" 12345678901234567890"]')).toEqual([
    "9007199254740993",
    1234567890123456,
    expect.closeTo(0.123456789),
    'a " 12345678901234567890',
  ]);
});

test.each([
  1767225600,
  1767225600000,
  "1767225600.000",
  "2026-01-01T01:00:00+01:00",
  "Thu, 01 Jan 2026 00:00:00 GMT",
  20260101,
])("%s is the first moment of 2026", (written) => expect(asDate(written)).toBe("2026-01-01T00:00:00.000Z"));

test.each([
  ["12.50", 12.5],
  ["-1.2%", -1.2],
  ["$1,234.5", 1234.5],
  ["1,234", undefined],
  ["", undefined],
  ["0x10", undefined],
  [true, undefined],
])("%j as a number is %s", (written, number) => expect(asNumber(written)).toBe(number));
