import { expect, test } from "vitest";
import { describeChange } from "@/providers/collect/web-page/diff";

test("a changed word is marked within its line, between its neighbours, and text stays text", () => {
  expect(
    describeChange(["Far", "Fares", "Adult <b> 12 euros", "End"], ["Far", "Fares", "Adult <b> 14 euros", "End"]),
  ).toEqual({
    summary: "Adult <b> 12 euros → Adult <b> 14 euros",
    text: "  Fares\n- Adult <b> 12 euros\n+ Adult <b> 14 euros\n  End",
    html: "<p>Fares<br>Adult &lt;b&gt; <del>12</del><ins>14</ins> euros<br>End</p>",
  });
});

test("a change at the end of a very long line is shown", () => {
  const start = "word ".repeat(5000);
  expect(describeChange([`${start}open`], [`${start}shut`]).html).toContain("<del>open</del><ins>shut</ins>");
});

test("a long page that is wholly rewritten gives a short diff", () => {
  const lines = (word) => Array.from({ length: 20_000 }, (_, index) => `${word} ${index}`);
  const { text } = describeChange(lines("old"), lines("new"));
  expect(text).toContain("+ … and 19950 more lines");
  expect(text.length).toBeLessThan(2000);
});
