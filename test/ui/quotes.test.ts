import { expect, test } from "vitest";
import { readingOf } from "@/ui/panels/ticker-quotes";

test.each([
  ["the point before", [{ price: 50 }, { price: 55 }], undefined, { value: 55, change: 5, percent: 10 }],
  ["its own change", [{ price: 1 }, { price: 45, change: -5 }], undefined, { value: 45, change: -5, percent: -10 }],
  ["its own percentage", [{ price: 1 }, { price: 9, changePercent: 2 }], undefined, { value: 9, percent: 2 }],
  ["nothing, when it is alone", [{ count: 2, value: 3, currency: "EUR" }], undefined, { value: 3, currency: "EUR" }],
  ["zero, without a percentage", [{ value: 0 }, { value: 4 }], undefined, { value: 4, change: 4 }],
  ["a negative number", [{ air: { c: -4 } }, { air: { c: -2 } }], undefined, { value: -2, change: 2, percent: 50 }],
  [
    "the point before, for a field that its change is not about",
    [{ volume: 10 }, { price: 9, change: 1, currency: "EUR", volume: 20 }],
    "volume",
    { value: 20, change: 10, percent: 100 },
  ],
])("a ticker compares a value with %s", (_, history, field, expected) => {
  const entry = { latest: { data: history.at(-1) }, points: history.map((data) => ({ data })) };
  expect(readingOf(entry, field)).toEqual({ ...expected, history: expect.any(Array) });
});
