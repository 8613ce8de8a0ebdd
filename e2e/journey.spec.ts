import type { Locator } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { dragWithMouse, tabTo } from "./support/gestures";
import { button, dialog, display, field, items, source } from "./support/places";

test.use({ firstRun: true });

test("a new owner gets from the printed link to a live panel that survives a restart", async ({ page, app, feed }) => {
  feed.publish("Ferry timetable changes");

  await test.step("choose the password", async () => {
    await page.goto("/");
    await expect(page.getByRole("heading", { name: "Open your setup link" })).toBeVisible();
    await page.goto(await app.setupLink());
    await field(page, "Password").fill("correct horse");
    await field(page, "Repeat it").fill("correct horse");
    await button(page, "Set password").click();
  });

  await test.step("add a feed and drag it onto the panel", async () => {
    await field(page, "Feed URL").fill(feed.url);
    await button(page, "Add feed").click();
    await expect(display(page, "Inbox")).toContainText("Drag a provider here");
    await dragWithMouse(source(page, "Harbour News"), display(page, "Inbox"));
    await expect(items(page, "Inbox")).toContainText(["Ferry timetable changes"]);
    await button(page, "Done").click();
  });

  let loads = 0;
  page.on("load", () => loads++);
  const [provider] = (await app.list("/providers")).filter(({ plugin }) => plugin === "feed");

  await test.step("see an item arrive", async () => {
    feed.publish("The lighthouse reopens");
    await app.collect(provider);
    await expect(items(page, "Inbox")).toContainText(["The lighthouse reopens", "Ferry timetable changes"]);
  });

  await test.step("type a note, which appears beside them", async () => {
    await button(page, "New entry").click();
    await field(dialog(page), "Title").fill("Book the early ferry");
    await button(page, "Add entry").click();
    await expect(items(page, "Inbox").first()).toContainText("Book the early ferry");
  });

  await test.step("catch up on what was collected while the page had no stream", async () => {
    await page.route("**/api/v1/events*", (route) => route.fulfill({ status: 502 }));
    await app.stop("SIGKILL");
    await expect(page.getByText("Reconnecting…")).toBeVisible();
    await app.boot();
    feed.publish("Storm warning lifted");
    await app.collect(provider);
    await page.unroute("**/api/v1/events*");

    await expect(items(page, "Inbox")).toHaveText([/Storm warning/, /Book the early/, /lighthouse/, /Ferry timetable/]);
    await expect(page.getByText("Reconnecting…")).toBeHidden();
  });

  expect(loads).toBe(0);
});

test("the main journey works by keyboard alone", async ({ page, app, feed }) => {
  const { keyboard } = page;
  async function press(target: Locator) {
    await tabTo(target);
    await keyboard.press("Enter");
  }
  async function type(target: Locator, text: string) {
    await tabTo(target);
    await keyboard.type(text);
  }
  feed.publish("Ferry timetable changes");
  feed.publish("The lighthouse reopens");

  await page.goto(await app.setupLink());
  await type(field(page, "Password"), "correct horse");
  await type(field(page, "Repeat it"), "correct horse\n");
  await type(field(page, "Feed URL"), `${feed.url}\n`);

  await press(source(page, "Harbour News"));
  await expect(button(page, "Map Harbour News to Inbox")).toBeFocused();
  await keyboard.press("Enter");
  await expect(items(page, "Inbox")).toHaveCount(2);
  await press(button(page, "Done"));

  await press(items(page, "Inbox").filter({ hasText: "lighthouse" }));
  await expect(page.getByRole("heading", { name: "The lighthouse reopens" })).toBeVisible();
  await keyboard.press("Escape");
  await expect(page).toHaveTitle(/^\(1\) /);

  await press(button(page, "New entry"));
  await type(field(dialog(page), "Title"), "Book the early ferry\n");
  await expect(items(page, "Inbox").first()).toContainText("Book the early ferry");

  await press(button(page, "Mark all in Inbox as read"));
  await expect(page).toHaveTitle(/^Dashboard/);
  await press(button(page.getByRole("listitem").filter({ hasText: "Marked 2 items" }), "Undo"));
  await expect(page).toHaveTitle(/^\(2\) /);

  await keyboard.press("/");
  await type(field(page, "Search all items"), "ferry");
  await expect(page.getByText("2 matches")).toBeVisible();
  await press(button(page, "Pin as a panel"));
  await press(button(dialog(page), "Pin"));
  await press(button(page, "Show"));
  await expect(items(page, "ferry")).toHaveCount(2);
});
