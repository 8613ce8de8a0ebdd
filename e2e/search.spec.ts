import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { button, dialog, field, items, screenLink } from "./support/places";

async function exported(page: Page, format: string) {
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: `Export as ${format}` }).click();
  return readFileSync(await (await download).path(), "utf8").trim();
}

test("a search is typed, filtered, exported and pinned, and a new match arrives in its panel", async ({
  page,
  app,
}) => {
  const [harbour, rail] = [await app.addNotes("Harbour News"), await app.addNotes("Rail")];
  await app.post(
    rail,
    Array.from({ length: 120 }, (_, index) => ({ title: `Timetable ${index}` })),
  );
  await app.post(rail, [{ title: "Boat train returns", text: "It meets the ferry.", publishedAt: "2020-01-01" }]);
  await app.post(harbour, [{ title: "Night ferry approved", tags: ["council"] }, { title: "Fish market moves" }]);
  const work = await app.api("POST", "/dashboards", { name: "Work" });
  const box = field(page, "Search all items");
  const results = page.getByRole("list", { name: "Results" }).getByRole("link");

  await page.goto("/search");
  await expect(async () => {
    await results.last().scrollIntoViewIfNeeded();
    await expect(results.last()).toContainText("Boat train returns", { timeout: 100 });
  }).toPass({ intervals: [0] });
  expect(await results.count()).toBeLessThan(40);

  await box.fill("fer");
  await expect(results.locator("mark")).toHaveText(["ferry", "ferry"]);
  await box.fill('ferry "night');
  await expect(page.getByText("This quotation mark is never closed")).toBeVisible();
  await expect(results).toHaveCount(2);

  await box.fill("ferry");
  for (const [filter, label] of [
    ["Tag", "council"],
    ["Date", "Past week"],
    ["Provider", "Harbour News"],
  ]) {
    await field(page, filter).selectOption({ label });
  }
  await expect(box).toHaveValue(/^ferry tag:council after:[\d-]{10} provider:"Harbour News"$/);
  await expect(results).toHaveText([/Night ferry approved/]);
  await page.reload();
  await field(page, "Tag").selectOption("");
  await field(page, "Date").selectOption("");
  await expect(box).toHaveValue('ferry provider:"Harbour News"');
  await expect(page.getByRole("link", { name: "Export as JSONL" })).toHaveAttribute("href", /q=ferry\+provider/);
  expect(JSON.parse(await exported(page, "JSONL"))).toMatchObject({ title: "Night ferry approved" });

  await button(page, "Pin as a panel").click();
  await field(page, "Name").fill("Ferries");
  await field(dialog(page), "Dashboard").selectOption("Work");
  await button(page, "Pin").click();
  await button(page, "Show").click();
  await expect(page).toHaveURL(`/?dashboard=${work.id}`);
  await expect(items(page, "Ferries")).toHaveText([/Night ferry approved/]);
  await app.post(harbour, [{ title: "Lighthouse repainted" }, { title: "Second ferry ordered" }]);
  await expect(items(page, "Ferries")).toHaveText([/Second ferry ordered/, /Night ferry approved/]);
});

test("a query that is probably a mistake gets a warning in the search, when it is pinned, and in the filter dialog", async ({
  page,
  app,
}) => {
  await app.post(await app.addNotes("Harbour News"), [{ title: "Night ferry approved" }, { title: "Tram is late" }]);
  const warnings = page.getByRole("status", { name: "Warnings" });

  await page.goto("/search");
  await field(page, "Search all items").fill("ferry or tram");
  await expect(warnings).toContainText('"or" is searched for as a word');
  await field(page, "Search all items").fill("ferry OR tram");
  await expect(page.getByRole("list", { name: "Results" }).getByRole("link")).toHaveCount(2);
  await expect(warnings).toBeHidden();

  await field(page, "Search all items").fill("colour:red");
  await expect(warnings).toContainText('there is no field "colour"');
  await button(page, "Pin as a panel").click();
  await field(page, "Name").fill("Red");
  await button(page, "Pin").click();
  await expect(page.locator("[data-sonner-toast]", { hasText: 'there is no field "colour"' })).toBeVisible();

  await screenLink(page, "Mappings").click();
  await button(page, "Filter Everything for Red: colour:red").click();
  await field(page, "Filter").fill("ferry NOT tram");
  await expect(dialog(page).getByRole("status", { name: "Warnings" })).toContainText('"NOT" is searched for as a word');
});

test("the SQL console runs an example, explains an error, cuts a long result off, and exports", async ({
  page,
  app,
  feed,
}) => {
  feed.publish("Night ferry approved");
  await app.collect(await app.addProvider("feed", { url: feed.url }));
  await app.post(await app.addNotes("Prices"), [
    { title: "Diesel", series: "DSL", data: { price: 1.5 }, tags: ["fuel"] },
  ]);
  const result = page.getByRole("region", { name: "Result" });
  async function run(query: string) {
    await field(page, "SQL query").fill(query);
    await page.keyboard.press("Control+Enter");
  }

  await page.goto("/search?view=sql");
  await button(page, "Prices in data").click();
  await expect(field(page, "SQL query")).toHaveValue(/^SELECT series/);
  await expect(result.getByRole("columnheader")).toHaveText(["series", "readings", "low", "high"]);
  await expect(result.getByRole("cell")).toHaveText(["DSL", "1", "1.5", "1.5"]);

  await run("SELECT colour FROM items");
  await expect(result.getByRole("alert")).toContainText("colour");

  await run("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 20000) SELECT i FROM n");
  await expect(result).toContainText("cut off after 10,000 rows");
  await result.getByRole("table").evaluate((table) => table.parentElement?.scrollTo(0, 1e9));
  await expect(result.getByRole("cell", { name: "10000" })).toBeInViewport();
  expect(await result.getByRole("row").count()).toBeLessThan(60);

  await run("SELECT title FROM items ORDER BY title");
  await expect(result.getByRole("cell")).toHaveText(["Diesel", "Night ferry approved"]);
  expect((await exported(page, "CSV")).split(/\r?\n/)).toEqual(['"title"', '"Diesel"', '"Night ferry approved"']);
});

test("retention says what will be lost, and a provider's own limits take precedence", async ({ page, app }) => {
  const [notes, diary] = [await app.addNotes("Notes"), await app.addNotes("Diary")];
  for (const provider of [notes, diary])
    await app.post(
      provider,
      ["One", "Two", "Three"].map((title) => ({ title })),
    );

  await page.goto("/settings");
  await expect(page.getByText(`${app.url}/greader`)).toBeVisible();
  expect((await exported(page, "JSONL")).split("\n")).toHaveLength(6);

  await screenLink(page, "Providers").click();
  await chooseFromMenu(page, "Diary", "Edit");
  await dialog(page).getByText("Retention").click();
  await field(page, "How much is kept").selectOption("own");
  await field(page, "Items to keep").fill("2");
  await expect(dialog(page)).toContainText("This will permanently delete all but the newest 2 items");
  await button(page, "Save").click();

  await screenLink(page, "Settings").click();
  await expect(page.getByText("Off: everything is kept.")).toBeVisible();
  await field(page, "Items to keep").fill("1");
  await button(page, "Save retention").click();
  await expect(dialog(page)).toContainText("this will delete all but the newest 1 item");
  await button(page, "Save").click();
  await button(page, "Apply now").click();
  await button(page, "Delete").click();
  await expect(dialog(page)).toBeHidden();
  expect([await app.items(notes), await app.items(diary)].map(({ length }) => length)).toEqual([1, 2]);
});
