import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonBytes, truncate } from "@/providers/shared/text";
import { seeded } from "../../support/property";

test.each([
  ["ferry", 5, "ferry"],
  ["night ferry", 7, "night…"],
  ["🇩🇪🇫🇷", 7, "🇩🇪…"],
  ["ae\u0301b", 3, "a…"],
  ["ferry", 0, ""],
])("%j cut to %i is %j", (text, limit, expected) => {
  expect(truncate(text, limit)).toBe(expected);
});

test("truncated text fits its byte limit, and is a well-formed prefix of the original", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary", maxLength: 60 }), fc.nat(100), (text, limit) => {
      const short = truncate(text, limit, jsonBytes);
      expect(jsonBytes(short)).toBeLessThanOrEqual(limit);
      expect(short.isWellFormed() && text.startsWith(short.replace(/…$/, ""))).toBe(true);
    }),
    seeded(),
  );
});
