import { serve } from "../test/support/site";
import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { button, chips, dialog, display, field, screenLink } from "./support/places";

// Turns animations off, because axe cannot measure contrast halfway through a fade.
test.use({ contextOptions: { reducedMotion: "reduce" } });

test("a filter is previewed as it is typed, its error is highlighted, and it is restored when unmapping is undone", async ({
  page,
  app,
}) => {
  const notes = await app.addNotes("Notes");
  await app.post(notes, [{ title: "Night ferry approved" }, { title: "Café reopens" }, { title: "Tram works" }]);
  await app.addPanel("Desk", notes);
  await page.goto("/mappings");
  await button(page, "Filter Notes for Desk").click();
  const matches = page.getByRole("list", { name: "Matches" }).getByRole("listitem");
  await expect(matches).toHaveCount(3);

  await field(page, "Filter").fill("ferry OR (cafe");
  await expect(dialog(page).getByRole("alert")).toContainText("This bracket is never closed (character 10)");
  await expect(dialog(page).locator("mark")).toHaveText("(");
  await page.keyboard.type(")");
  await expect(matches).toContainText(["Café reopens", "Night ferry approved"]);
  await expectNoViolations(page);
  await button(page, "Save").click();
  await expect(chips(page, "Desk")).toContainText(["ferry OR (cafe)"]);

  await button(page, "Unmap Notes from Desk").click();
  await expect(chips(page, "Desk")).toHaveCount(0);
  await button(page, "Undo").click();
  await button(page, "Filter Notes for Desk: ferry OR (cafe)").click();
  await button(page, "Remove filter").click();
  await expect(chips(page, "Desk")).toHaveText(["Notes"]);
});

test("a failing webhook shows its error, can be tested and retried, and has rejected items set aside", async ({
  page,
  app,
}) => {
  let status = 503;
  await using receiver = await serve((_, response) => response.writeHead(status, { "retry-after": "600" }).end());
  const notes = await app.addNotes("Notes");
  await app.map(notes, await app.addDisplay("webhook", { url: receiver.url }, { name: "Relay" }));
  await page.goto("/mappings");
  const card = display(page, "Relay");
  await app.post(notes, [{ title: "Gale warning" }]);
  await expect(card).toContainText(/1 item waiting to be sent.*503.*Next try in/);
  await button(card, "Send a test").click();
  await expect(page.locator("[data-sonner-toast]")).toContainText("503");

  status = 200;
  await button(card, "Send a test").click();
  await expect(page.getByText("Sent a test to Relay")).toBeVisible();
  await button(card, "Retry now").click();
  await expect(card).not.toContainText(/waiting to be sent|503/);
  expect(String(receiver.requests.at(-1).body)).toContain("Gale warning");

  status = 422;
  await app.post(notes, [{ title: "Fog warning" }]);
  await button(card, "1 item set aside").click();
  await expect(page.getByRole("list", { name: "Batches" })).toContainText(/Fog warning.*422/);
  await button(page, "Discard all").click();
  await expect(dialog(page)).toBeHidden();
  await expect(card).not.toContainText(/set aside|422/);
});

test("quiet hours and a digest are saved in the owner's time zone, and hold items back", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  const toasts = await app.addDisplay("toasts");
  await app.map(notes, toasts);
  await page.goto("/settings");
  await field(page, "Your time zone").selectOption("America/New_York");
  await expect(page.getByText("The time zone is now America/New York")).toBeVisible();

  await screenLink(page, "Mappings").click();
  await button(page, "Quiet hours and digests").click();
  await expect(dialog(page)).toContainText("Times are in America/New York");
  await field(page, "Quiet hours").check();
  await field(page, "From").fill("23:30");
  await field(page, "Send").selectOption("A daily digest");
  await field(page, "At").fill("09:15");
  await button(page, "Save").click();
  await expect(button(page, "Quiet 23:30–07:00 · Daily digest at 09:15")).toBeVisible();
  expect((await app.display(toasts)).timing).toEqual({
    quiet: { from: "23:30", to: "07:00" },
    digest: { every: "day", at: "09:15" },
  });

  await app.post(notes, [{ title: "Gale warning" }]);
  await expect(display(page, "Toasts")).toContainText(/1 item held until \w+,? 09:15/);
});

test("a toast is shown once, in the tab that is visible, and opens its item", async ({ page, context, app }) => {
  const notes = await app.addNotes("Notes");
  await app.map(notes, await app.addDisplay("toasts"));
  await app.addPanel("Desk", notes);
  // A headless browser reports every tab as visible, so this tab is made to report that it is hidden.
  const hidden = await context.newPage();
  await hidden.addInitScript(() => Object.defineProperty(document, "hidden", { value: true }));
  const streaming = page.waitForResponse(/\/events/);
  await page.goto("/providers");
  await streaming;
  await hidden.goto("/");
  await expect(display(hidden, "Desk")).toBeVisible();
  await hidden.evaluate(() => {
    const { request } = navigator.locks;
    navigator.locks.request = (name, ...rest) => {
      const settled = request.call(navigator.locks, name, ...rest);
      if (name.includes("toast")) settled.then(() => document.body.setAttribute("data-asked", ""));
      return settled;
    };
  });

  await app.post(notes, [{ title: "Gale warning", text: "Force 8 by midnight." }]);
  const toast = page.locator("[data-sonner-toast]");
  await expect(toast).toContainText(["Gale warning"]);
  await toast.getByRole("link").click();
  await expect(dialog(page)).toContainText("Force 8 by midnight.");
  await expect(hidden.locator("body")).toHaveAttribute("data-asked");
  expect(await hidden.locator("[data-sonner-toast]").count()).toBe(0);
});

test("a feed's URLs are copied, and revoking them makes new ones", async ({ page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.goto("/mappings");
  await button(page, "Add display").click();
  await page
    .getByRole("list", { name: "Feeds and other programs" })
    .getByRole("button", { name: /^Feed out/ })
    .click();
  await button(page, "Add").click();
  await button(page, "Copy the Atom URL").click();
  await expect(page.getByText("Copied")).toBeVisible();
  const atom = await page.evaluate(() => navigator.clipboard.readText());
  expect((await fetch(atom)).status).toBe(200);

  const urls = display(page, "Feed out").locator("code");
  await button(page, "Revoke").click();
  await button(dialog(page), "Revoke").click();
  await expect(urls.first()).not.toHaveText(atom);
  const all = [atom, ...(await urls.allTextContents())];
  expect(await Promise.all(all.map(async (url) => (await fetch(url)).status))).toEqual([404, 200, 200]);
});
