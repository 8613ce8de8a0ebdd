import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { button, dialog, display, field, items } from "./support/places";

test("an entry that fails to send keeps its text, and is stored once when sent again", async ({ page, app }) => {
  await app.addPanel("Desk", await app.addNotes("Notes"));
  await page.goto("/");
  await button(page, "New entry").click();
  const typed = {
    Title: "Call the harbour master",
    Text: "About berth 12.",
    Link: "example.com/berths",
    Tags: "boat, todo",
  };
  for (const [label, text] of Object.entries(typed)) await field(dialog(page), label).fill(text);

  await app.stop("SIGKILL");
  await button(page, "Add entry").click();
  await expect(dialog(page).getByRole("alert")).toContainText("The server did not answer");
  await button(page, "Close").click();
  await button(page, "New entry").click();
  for (const [label, text] of Object.entries(typed)) await expect(field(dialog(page), label)).toHaveValue(text);

  await app.boot();
  await button(page, "Add entry").click();
  await expect(items(page, "Desk")).toContainText([typed.Title]);
  expect(await app.list("/items")).toMatchObject([{ url: "https://example.com/berths", tags: ["boat", "todo"] }]);
});

test("a first feed that cannot be read says why, and leaves nothing behind", async ({ page, app, feed }) => {
  feed.failWith(404);
  await page.goto("/");
  await field(page, "Feed URL").fill(feed.url);
  await button(page, "Add feed").click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText("404");
  expect(await app.list("/displays")).toEqual([]);
});

test("a panel is added, renamed and removed", async ({ page, app }) => {
  await app.addPanel("Desk");
  await page.goto("/");
  await button(page, "Add panel").click();
  await dialog(page).getByRole("button", { name: /^List/ }).click();
  await field(page, "Name").fill("Later");
  await button(page, "Add").click();

  await chooseFromMenu(page, "Later", "Rename");
  await field(page, "Name").fill("Weekend");
  await page.keyboard.press("Enter");
  await expect(display(page, "Weekend")).toBeVisible();

  await chooseFromMenu(page, "Weekend", "Remove");
  await button(page, "Remove").click();
  await expect(page.locator("[data-display]")).toHaveCount(1);
  expect(await app.list("/displays")).toMatchObject([{ name: "Desk" }]);
});

test("an item opens at its own URL, is marked as read, and links only to the web", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  const attachments = [
    { url: "https://example.com/chart.pdf", title: "Chart" },
    { url: "ftp://example.com/log.txt", title: "Log" },
  ];
  await app.post(notes, [{ title: "Passage plan", html: "<p>Leave at <b>dawn</b>.</p>", attachments }]);
  await page.goto("/");

  await items(page, "Desk").click();
  await expect(page).toHaveURL(/\?item=\d+$/);
  await expect(dialog(page).locator("b")).toHaveText("dawn");
  await expect(dialog(page).getByRole("link")).toHaveText(["Chart"]);
  await expect.poll(() => app.list("/items")).toMatchObject([{ read: true }]);
  const url = page.url();

  await page.keyboard.press("Escape");
  await expect(items(page, "Desk")).toBeFocused();
  await page.goto(url);
  await expect(page.getByRole("heading", { name: "Passage plan" })).toBeVisible();
  await button(page, "Close").click();
  await expect(page).toHaveURL("/");
});
