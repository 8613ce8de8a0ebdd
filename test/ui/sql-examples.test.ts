import { expect, test } from "vitest";
import { examplesFor, VIEWS } from "@/ui/screens/search/sql-reference";
import { startApp } from "../support/app";
import { rss, serve } from "../support/site";

test("the console's examples and its list of columns are right for the database in use", async () => {
  await using app = await startApp();
  await using site = await serve((_, response) => response.end(rss("Harbour", [{ title: "Tides", guid: "tides" }])));
  await app.collect(await app.addProvider("feed", { url: site.url }, { name: "Harbour" }));
  await app.post(
    await app.addProvider("manual", {}, { name: "Prices" }),
    [9.5, 10, "unknown"].map((price) => ({ title: `At ${price}`, series: "DSL", data: { price }, tags: ["fuel"] })),
  );

  const firstRows = {};
  for (const [name, query] of Object.entries(examplesFor(await app.query("sql.dialect"))))
    firstRows[name] = (await app.api("POST", "/sql", { query })).rows[0];
  expect(firstRows).toEqual({
    "Latest items": [expect.stringMatching(/^\d{4}-\d\d-\d\dT/), "Prices", expect.stringMatching(/^At /), null],
    "Items a day": [expect.stringMatching(/^\d{4}-\d\d-\d\d$/), expect.any(Number)],
    "Busiest providers": ["Prices", null, 3, 0],
    "Commonest tags": ["fuel", 3],
    "Prices in data": ["DSL", 2, 9.5, 10],
    "Slow and failing runs": ["Harbour", 1, 0, expect.any(Number)],
  });
  for (const [view, columns] of Object.entries(VIEWS))
    expect(await app.api("POST", "/sql", { query: `SELECT * FROM ${view}` })).toMatchObject({ columns });
});
