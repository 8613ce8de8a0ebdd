import { expect, test } from "./support/fixtures";
import { chooseFromMenu, dragWithFinger, dragWithMouse, tabTo } from "./support/gestures";
import { button, chips, dialog, display, field, items, screenLink, source } from "./support/places";

test.beforeEach(async ({ app, page }) => {
  const folder = await app.api("POST", "/folders", { name: "Coast" });
  const tides = await app.addNotes("Tides", { folderId: folder.id });
  await app.post(tides, [{ title: "High water at noon" }]);
  await app.addNotes("Weather");
  await app.addPanel("Morning");
  await app.addPanel("Evening");
  await page.goto("/mappings");
});

test("the keyboard alone maps a provider, and Escape puts one back", async ({ page, app }) => {
  await tabTo(source(page, "Weather"));
  await page.keyboard.press("Space");
  await expect(button(page, "Map Weather to Morning")).toBeFocused();
  await page.keyboard.press("Escape");
  await expect(source(page, "Weather")).toBeFocused();

  await page.keyboard.press("Enter");
  await expect(button(page, "Map Weather to Morning")).toBeFocused();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect(chips(page, "Evening")).toHaveText(["Weather"]);
  await expect(source(page, "Weather")).toBeFocused();
  expect(await app.list("/mappings")).toHaveLength(1);
});

test("a folder is mapped, unmapped in one step and brought back, and its history shows", async ({ page, app }) => {
  await dragWithMouse(source(page, "Everything"), display(page, "Evening"));
  await dragWithMouse(source(page, "Coast"), display(page, "Morning"));
  await button(page, "Unmap Coast from Morning").click();
  await expect(chips(page, "Morning")).toHaveCount(0);

  await button(page.getByRole("listitem").filter({ hasText: "Unmapped Coast" }), "Undo").click();
  await expect(chips(page, "Morning")).toHaveText(["Coast"]);
  expect(await app.list("/mappings")).toMatchObject([
    { providerId: null, folderId: null },
    { providerId: null, folderId: expect.any(Number) },
  ]);
  await screenLink(page, "Dashboard").click();
  for (const name of ["Morning", "Evening"]) await expect(items(page, name)).toContainText(["High water at noon"]);
});

test("a display that runs on the server is added, renamed and removed", async ({ page }) => {
  await button(page, "Add display").click();
  await dialog(page)
    .getByRole("button", { name: /^Console/ })
    .click();
  await field(page, "Name").fill("Server log");
  await button(page, "Add").click();

  await chooseFromMenu(page, "Server log", "Rename");
  await field(page, "Name").fill("Terminal");
  await button(page, "Save").click();

  await chooseFromMenu(page, "Terminal", "Remove");
  await button(page, "Remove").click();
  await expect(page.locator("[data-display]")).toHaveText([/^Morning/, /^Evening/]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 800 }, hasTouch: true, isMobile: true });

  test("a finger drags a provider onto a display, and two taps do the same", async ({ page }) => {
    await dragWithFinger(source(page, "Weather"), display(page, "Evening"));
    await expect(chips(page, "Evening")).toHaveText(["Weather"]);

    await source(page, "Tides").tap();
    await button(page, "Map Tides to Morning").tap();
    await expect(chips(page, "Morning")).toHaveText(["Tides"]);
  });
});
