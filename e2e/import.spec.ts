import { readFile } from "node:fs/promises";
import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { button, dialog, field, row, screenLink } from "./support/places";

const file = (name: string, text: string) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("an OPML file is imported paused with its folders, and exported again", async ({ page, feed }) => {
  const opml = `<opml><body><outline text="Coast">
    <outline text="Harbour & Quay" xmlUrl="${feed.url}/harbour"/>
    <outline text="Tides" xmlUrl="${feed.url}/tides"/></outline>
    <outline text="Lighthouse" type="rss"/></body></opml>`;
  await page.goto("/providers");
  await button(page, "Import and export").click();
  await page.getByRole("menuitem", { name: "Import OPML" }).click();
  await field(page, "File").setInputFiles(file("notes.txt", "Not a list of feeds"));
  await button(page, "Import").click();
  await expect(dialog(page).getByRole("alert")).toContainText("not OPML");

  await page.goto("/");
  await button(page, "import an OPML file").click();
  await field(page, "File").setInputFiles(file("feeds.opml", opml));
  await field(page, "Add paused").check();
  await button(page, "Import").click();
  await expect(dialog(page).getByRole("status")).toHaveText("Added 2 feeds");
  await expect(field(page, "Skipped")).toContainText(/Line 4.*Lighthouse/);
  await button(page, "Done").click();
  await screenLink(page, "Providers").click();
  await expect(row(page, "Coast")).toBeVisible();
  await expect(row(page, "Harbour & Quay")).toContainText("Paused");
  expect(feed.requests).toEqual([]);

  const download = page.waitForEvent("download");
  await button(page, "Import and export").click();
  await page.getByRole("menuitem", { name: "Export OPML" }).click();
  expect(await readFile(await (await download).path(), "utf8")).toMatch(/"Coast".*Harbour &amp; Quay.*Tides/s);
});

test("an export is recognised, and the report counts what it added and what it updated", async ({ page, app }) => {
  const notes = await app.addNotes("Logbook");
  await app.post(notes, [
    { key: "spring", title: "Spring tide" },
    { key: "neap", title: "Neap tide" },
  ]);
  const exported = await (await app.request(`/api/v1/export/items?provider=${notes.id}`)).text();
  await app.api("DELETE", `/items/${(await app.items(notes))[0].id}`);
  await app.api("PATCH", `/items/${(await app.items(notes))[0].id}`, { starred: true });

  await page.goto("/providers");
  await chooseFromMenu(page, "Logbook", "Import a file");
  await field(page, "File").setInputFiles(file("items.csv", exported.replace("Spring tide", "Spring tide at 06:40")));
  await expect(dialog(page)).toContainText("Export of 2 items");
  await expect(dialog(page).getByRole("list", { name: "Columns" })).toBeHidden();
  await button(page, "Import 2 items").click();
  await expect(dialog(page).getByRole("status")).toHaveText(/Imported 1 item.*1 item was updated/);
  await expect(field(page, "Notes")).toContainText("only adds marks");
  await expectNoViolations(page);
  expect(await app.items(notes)).toMatchObject([{ key: "neap" }, { title: "Spring tide at 06:40", starred: true }]);
});

test("a CSV file with an ambiguous date is imported once the order is chosen", async ({ page, app }) => {
  const notes = await app.addNotes("Logbook");
  const csv = "Title;Published at;Depth\nSpring tide;03/04/2026;4,5\nNeap tide;10/04/2026;2,25\nStorm;soon;6\n";
  await page.goto("/providers");
  await chooseFromMenu(page, "Logbook", "Import a file");
  await field(page, "File").setInputFiles(file("tides.csv", csv));
  await expect(dialog(page).getByRole("alert")).toContainText(/Line 2.*3 April 2026 or 4 March 2026/);

  await field(page, "Date order").selectOption("Day, month, year");
  await expect(field(page, "Preview").getByRole("listitem").first()).toHaveText(/Spring tide.*depth: 4.5.*3 Apr 2026/);
  await expect(dialog(page)).toContainText("1 row will be skipped");
  await expectNoViolations(page);
  expect(await app.items(notes)).toEqual([]);

  await button(page, "Import 2 items").click();
  await expect(dialog(page).getByRole("status")).toHaveText("Imported 2 items");
  await expect(field(page, "Skipped")).toContainText(/Line 4.*"soon" is not a date/);
  expect(await app.items(notes)).toMatchObject([
    { title: "Neap tide", publishedAt: "2026-04-10T00:00:00.000Z", data: { depth: 2.25 } },
    { title: "Spring tide", publishedAt: "2026-04-03T00:00:00.000Z" },
  ]);
});
