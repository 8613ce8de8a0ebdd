import { serve } from "../test/support/site";
import { expect, test } from "./support/fixtures";
import { button, dialog, field, items } from "./support/places";

const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"/>';

test("the keys and the palette read, mark and find items with no pointer", async ({ page, app }) => {
  await using site = await serve((_, response) =>
    response.writeHead(200, { "content-type": "image/svg+xml" }).end(PICTURE),
  );
  const [notes, wire] = [await app.addNotes("Notes"), await app.addNotes("Wire")];
  const url = `${site.url}/ferry`;
  const attachments = [
    { url: `${site.url}/chart.svg`, title: "Chart" },
    { url: `${site.url}/talk`, type: "audio/mpeg", title: "Interview" },
    { url: `${site.url}/launch.webm` },
  ];
  await app.post(
    notes,
    Array.from({ length: 40 }, (_, index) => ({ title: `Log ${40 - index}` })),
  );
  await app.post(notes, [{ title: "Night ferry", url, attachments, data: { knots: 18 } }]);
  await app.post(wire, [{ title: "Ferry to sail at night", url: `${url}?utm_source=wire` }]);
  await app.addPanel("Desk", notes, wire);
  const row = (title: string) => items(page, "Desk").filter({ has: page.getByText(title, { exact: true }) });
  const article = page.getByRole("article");
  const { keyboard } = page;

  await page.goto("/");
  await expect(row("Night ferry")).toBeVisible();
  await keyboard.press("j");
  await expect(row("Night ferry")).toBeFocused();
  await keyboard.press("s");
  await expect.poll(() => app.titles({ q: "is:starred" })).toHaveLength(2);

  await keyboard.press("o");
  await expect(article.getByRole("img", { name: "Chart" })).toHaveJSProperty("naturalWidth", 40);
  await expect(article.locator("audio")).toHaveAttribute("src", attachments[1].url);
  await expect(article.locator("video")).toHaveAttribute("src", attachments[2].url);
  await expect(article.getByRole("definition")).toHaveText("18");
  await expect(button(article, "Wire")).toBeVisible();
  await expect.poll(() => app.titles({ q: "is:read" })).toHaveLength(2);
  await keyboard.press("m");
  await expect(button(dialog(page), "Mark as read")).toBeVisible();
  await expect.poll(() => app.titles({ q: "is:read" })).toEqual([]);

  await keyboard.press("j");
  await expect(article.getByRole("heading")).toHaveText("Log 1");
  await keyboard.press("j");
  await expect(article.getByRole("heading")).toHaveText("Log 2");
  await keyboard.press("o");
  await expect(row("Log 2")).toBeFocused();
  for (let log = 3; log <= 25; log++) {
    await expect(row(`Log ${log}`)).toBeAttached();
    await keyboard.press("j");
  }
  await keyboard.press("k");
  await expect(row("Log 24")).toBeFocused();
  await expect(row("Log 24")).toBeInViewport();

  await keyboard.press("?");
  await expect(dialog(page)).toContainText("Next item");
  await keyboard.press("Escape");
  await expect(row("Log 24")).toBeFocused();

  await keyboard.press("/");
  await expect(field(page, "Search all items")).toBeFocused();
  await keyboard.type("jokes?");
  await expect(field(page, "Search all items")).toHaveValue("jokes?");
  await expect(page.getByText("No item matches")).toBeVisible();

  async function command(typed: string, option: string) {
    await keyboard.press("Control+k");
    await expect(dialog(page).getByRole("combobox")).toBeFocused();
    await keyboard.type(typed);
    await expect(dialog(page).getByRole("option", { selected: true })).toHaveText(option);
    await keyboard.press("Enter");
  }
  await command("dark", "Dark");
  await expect(page.locator("html")).toHaveAttribute("data-theme", "dark");
  await command("ferry", "Search for “ferry”");
  await expect(field(page, "Search all items")).toHaveValue("ferry");
  await expect(page.getByText("2 matches")).toBeVisible();
  await field(page, "Search all items").press("ArrowDown");
  await keyboard.press("o");
  await expect(article.getByRole("heading")).toHaveText("Ferry to sail at night");
  await keyboard.press("j");
  await expect(article.getByRole("heading")).toHaveText("Night ferry");
  await expect(page).toHaveURL(/\/search\?q=ferry&item=\d+$/);

  await command("wire", "Wire");
  await expect(dialog(page).getByRole("heading", { name: "Wire" })).toBeVisible();
});
