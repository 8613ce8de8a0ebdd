import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { addPanelOf, installPanel } from "./support/panels";
import { button, display, items } from "./support/places";

const LOOP = `export function mount() {
  setTimeout(() => { console.log("looping"); for (;;); }, 100);
  return { onItems() {} };
}`;

async function addStuckPanel(app) {
  await installPanel(app, "stuck", LOOP);
  await addPanelOf(app, "stuck", "Stuck", []);
}

async function openUntilItLoops(page: Page, url: string) {
  const looping = page.waitForEvent("console", (message) => message.text() === "looping");
  await page.goto(url, { waitUntil: "commit" });
  await looping;
}

async function removeIt(page: Page) {
  await chooseFromMenu(page, "Stuck", "Remove");
  await button(page, "Remove").click();
  await expect(display(page, "Stuck")).toHaveCount(0);
}

test("in a process of its own, a busy loop leaves the page live, and the watchdog stops it", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await addStuckPanel(app);
  await openUntilItLoops(page, "/");

  await app.post(notes, [{ title: "Still here" }]);
  await expect(items(page, "Desk")).toContainText(["Still here"]);
  await expect(display(page, "Stuck").getByRole("alert")).toContainText("stopped responding");
  await page.reload();
  await expect(display(page, "Stuck")).toContainText("was not started");
  await removeIt(page);
});

test("after a busy loop froze the page, the next load and safe mode leave the panel unstarted", async ({
  page,
  context,
  app,
  playwright,
  launchOptions,
}) => {
  await addStuckPanel(app);
  const args = [...(launchOptions.args ?? []), "--disable-site-isolation-trials"];
  await using browser = await playwright.chromium.launch({ ...launchOptions, args });
  const shared = await browser.newContext({ storageState: await context.storageState() });
  const frozen = await shared.newPage();
  await openUntilItLoops(frozen, app.url);
  await frozen.close();

  const next = await shared.newPage();
  await next.goto(app.url);
  await expect(display(next, "Stuck")).toContainText("It stopped responding the last time");

  await page.goto("/?safe");
  await expect(display(page, "Stuck")).toContainText("In safe mode");
  await expect(page.locator("iframe")).toHaveCount(0);
  await removeIt(page);
});
