import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";

// With this many items, a search for a common word starts from the newest items, and not from the full-text index.
const ITEMS = Array.from({ length: 6000 }, (_, number) => ({
  number,
  // The dates are not in the order of the ids, and every 50th item is dated much earlier.
  minute: number + ((number * 7919) % 300) - (number % 50 ? 0 : 5000),
  words: ["every", number % 5 && "most", number < 4500 && "early", number % 997 === 0 && "rare"].filter(Boolean),
}));

let app;
beforeAll(async () => {
  app = await startApp();
  const notes = await app.addProvider("manual");
  const posted = ITEMS.map(({ number, minute, words }) => ({
    title: String(number),
    text: words.join(" "),
    publishedAt: new Date(Date.UTC(2020, 0, 1, 0, minute)),
    data: { number },
  }));
  for (let from = 0; from < posted.length; from += 1000) await app.post(notes, posted.slice(from, from + 1000));
});
afterAll(() => app.close());

test.each([
  ["most", ({ words }) => words.includes("most")],
  ["early", ({ words }) => words.includes("early")],
  ["rare", ({ words }) => words.includes("rare")],
  ["every -most", ({ words }) => !words.includes("most")],
  ["-early", ({ words }) => !words.includes("early")],
  ["ear*", ({ words }) => words.includes("early")],
  ["every data.number<20", ({ number }) => number < 20],
  ["rare OR data.number=5999", ({ words, number }) => words.includes("rare") || number === 5999],
])(
  "a panel with the filter %s pages through the newest matches, whichever plan finds them",
  async (filter, matches) => {
    const panel = await app.addDisplay("list");
    await app.api("POST", "/mappings", { displayId: panel.id, filter });
    const first = await app.api("GET", `/items?display=${panel.id}&limit=15`);
    const second = first.next && (await app.api("GET", `/items?display=${panel.id}&limit=15&cursor=${first.next}`));

    const newest = ITEMS.filter(matches).sort((a, b) => b.minute - a.minute || b.number - a.number);
    expect([...first.results, ...(second?.results ?? [])].map(({ title }) => Number(title))).toEqual(
      newest.slice(0, 30).map(({ number }) => number),
    );
  },
);
