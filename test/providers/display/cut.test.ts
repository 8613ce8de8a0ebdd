import fc from "fast-check";
import { expect, test } from "vitest";
import { cut, jsonBytes } from "@/providers/shared/cut";
import { seeded } from "../../support/property";

test.each([
  ["ferry", 5, "ferry"],
  ["night ferry", 7, "night…"],
  ["🇩🇪🇫🇷", 7, "🇩🇪…"],
  ["ae\u0301b", 3, "a…"],
  ["ferry", 0, ""],
])("%j cut to %i is %j", (text, limit, expected) => {
  expect(cut(text, limit)).toBe(expected);
});

test("what is cut fits its bytes, and is a whole start of the text", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary", maxLength: 60 }), fc.nat(100), (text, limit) => {
      const short = cut(text, limit, jsonBytes);
      expect(jsonBytes(short)).toBeLessThanOrEqual(limit);
      expect(short.isWellFormed() && text.startsWith(short.replace(/…$/, ""))).toBe(true);
    }),
    seeded(),
  );
});
