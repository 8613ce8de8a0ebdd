import { expect, test } from "vitest";
import { startApp } from "../support/app";

test("very large items are read a few at a time, both in a list and from the event log, and none is left out", async () => {
  await using app = await startApp();
  const provider = await app.addProvider("manual");
  for (const title of "12345") await app.post(provider, [{ title, text: " ".repeat(4 * 2 ** 20) }]);

  const { read } = app.engine.store;
  const titlesOf = ({ results }) => results.map(({ title }) => title).join("");
  const first = await read.items({ limit: 50, bodies: true });
  const second = await read.items({ limit: 50, bodies: true, cursor: first.next });
  expect([first, second, await read.items({ limit: 50 })].map(titlesOf)).toEqual(["5432", "1", "54321"]);
  expect((await read.eventsAfter({ after: 0, bodies: true })).length).toBe(4);
  expect(await read.eventsAfter({ after: 0, bodies: false })).toHaveLength(5);
});
