import { expect, test } from "vitest";
import { headline } from "@/core";

const URL = "https://a.test/";
const data = { price: 3 };

test.each([
  [{ title: " Night\n ferry ", excerpt: "Text", series: "tide", url: URL, data }, "Night ferry"],
  [{ excerpt: "Text", series: "tide", url: URL, data }, "Text"],
  [{ series: "tide", url: URL, data }, "tide"],
  [{ url: URL, data }, URL],
  [{ data }, '{"price":3}'],
  [{ data: "x".repeat(500) }, `"${"x".repeat(199)}`],
  [{}, "Untitled"],
])("the headline of %j is %j", (item, expected) => {
  expect(headline(item)).toBe(expected);
});
