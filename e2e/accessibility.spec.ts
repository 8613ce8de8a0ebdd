import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { button, chips, dialog, display, field, items, row } from "./support/places";

test("axe finds no violation on any screen, light or dark", async ({ page, context, app, feed }) => {
  test.slow();
  await page.goto("/");
  await expect(field(page, "Feed URL")).toBeVisible();
  await expectNoViolations(page);

  feed.failWith(500);
  const failing = await app.api("POST", "/providers", {
    plugin: "feed",
    name: "Harbour",
    config: { url: feed.url },
  });
  const notes = await app.addNotes("Notes");
  await app.post(notes, [
    {
      title: "Passage plan",
      text: "Leave at dawn.",
      url: "https://example.com",
      tags: ["boat"],
      data: { knots: 5 },
      attachments: [{ url: `${feed.url}/briefing.mp3` }],
    },
  ]);
  await app.addPanel("Desk", notes, failing);

  await page.goto("/");
  await button(page, "Providers").click();
  await expect(page.getByText("Harbour is failing")).toBeVisible();
  await expectNoViolations(page);
  await items(page, "Desk").click();
  await expect(dialog(page)).toContainText("Leave at dawn.");
  await expectNoViolations(page);
  await page.keyboard.press("Escape");
  await button(page, "New entry").click();
  await expect(field(page, "Title")).toBeVisible();
  await expectNoViolations(page);

  await page.goto("/search?q=dawn");
  await page.getByRole("list", { name: "Results" }).getByRole("link").click();
  await expect(page).toHaveURL(/item=/);
  await page.reload();
  await expect(page.getByRole("article")).toContainText("Leave at dawn.");
  await expectNoViolations(page);
  await button(page, "SQL").click();
  await button(page, "Run").click();
  await expect(page.getByRole("cell", { name: "Passage plan" })).toBeVisible();
  await expectNoViolations(page);
  await button(page, "Command palette").click();
  await expect(page.getByRole("option", { name: "Harbour" })).toBeAttached();
  await expectNoViolations(page);

  await app.addPanel("Desk");
  await page.goto("/mappings");
  await expect(chips(page, "Desk")).toHaveCount(2);
  await expect(display(page, "Desk (2)")).toBeVisible();
  await expectNoViolations(page);

  await page.goto("/providers");
  await expect(row(page, "Harbour")).toBeVisible();
  await expectNoViolations(page);
  await page.getByRole("link", { name: "Harbour" }).click();
  await expect(page.getByRole("list", { name: "Runs" })).toBeVisible();
  await expectNoViolations(page);
  await button(dialog(page), "Options for Harbour").click();
  await page.getByRole("menuitem", { name: "Edit" }).click();
  await expect(field(page, "URL")).toBeVisible();
  await expectNoViolations(page);

  await page.goto("/plugins");
  await expect(page.getByText("No plugins of your own yet")).toBeVisible();
  await expectNoViolations(page);

  await page.goto("/settings");
  await expect(button(page, "Enable this device")).toBeVisible();
  await expect(field(page, "Your time zone")).toBeVisible();
  await expectNoViolations(page);

  await context.clearCookies();
  await page.goto("/login");
  await expect(field(page, "Password")).toBeVisible();
  await expectNoViolations(page);
});
