import fc from "fast-check";
import { expect, test } from "vitest";
import { words } from "@/common/words";
import { parseQuery } from "@/server/query/parse";
import { QueryError } from "@/server/query/syntax";
import { seeded } from "../support/property";

test.each([
  ['a "b c', 2, /never closed/],
  ["a (b OR c", 2, /bracket is never closed/],
  ["a) b", 1, /never opened/],
  ["a ()", 2, /hold nothing/],
  ["OR a", 0, /both sides/],
  ["a OR", 2, /both sides/],
  ["a title:", 8, /needs a value/],
  ["is:new", 3, /unread, read or starred/],
  ["after:31.1.2026", 6, /not a date/],
  ["before:2026-02-30", 7, /not a date/],
  ["data.price>high", 11, /needs a number/],
  ["data.price > 100", 10, /needs a comparison, with no spaces/],
  ["data.>1", 0, /not a path/],
  [" ?! ", 1, /no letter or digit/],
  [`${"(".repeat(30)}a`, 20, /nested/],
  ["a ".repeat(300), 400, /at most 200 terms/],
  ["a".repeat(2001), 2000, /at most 2000 characters/],
])("syntax error %# has the right position and reason", (query, position, reason) => {
  expect(() => parseQuery(query)).toThrow(expect.objectContaining({ position, reason: expect.stringMatching(reason) }));
});

test("any text either parses, or has a syntax error whose position is inside the text", () => {
  const piece = fc.oneof(
    fc.constantFrom("(", ")", '"', "-", "*", " ", " OR ", "title:", "tag:", "is:", "after:", "data.a", ">", "=", "1"),
    fc.string({ unit: "binary", maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const text = pieces.join("");
      try {
        expect(parseQuery(text) === undefined).toBe(text.trim() === "");
      } catch (error) {
        expect(error).toBeInstanceOf(QueryError);
        expect(error.position).toBeLessThanOrEqual(text.length);
      }
    }),
    seeded(3000),
  );
});

test.each([
  ["Crème BRÛLÉE, s'il vous plaît!", "creme brulee s il vous plait"],
  ["Straße Ærø Łódź İstanbul ΟΔΌΣ", "strasse aero lodz istanbul οδοσ"],
  ["ｆｕｌｌ ﬁt co\u00adoperate", "full fit cooperate"],
  ["東京でiPhoneのガイド", "東 京 で iphone の ガ イ ド"],
  ["Acme™ rocks", "acme rocks"],
  ["हिन्दी भाषा", "हिन्दी भाषा"],
  [`a ${"x".repeat(150)} b`, `a ${"x".repeat(100)} b`],
])("%s is split into normalised words", (text, expected) => {
  expect(words(text)).toBe(expected);
});
