import type { Locator, Page } from "@playwright/test";
import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu, dragWithMouse } from "./support/gestures";
import { addPanelOf, frame, installPanel } from "./support/panels";
import { button, dialog, display, field, items, source } from "./support/places";

const NAMES = ["Desk", "Scratch", "Harbour", "Ferries", "Weather"];
const SCRATCHPAD = `export const mount = (element) => {
  element.innerHTML = '<input aria-label="Draft">';
  return { onItems() {} };
};`;

const grip = (page: Page, name: string) => button(page, `Move or resize ${name}`);
const boxes = (page: Page) => Promise.all(NAMES.map((name) => display(page, name).boundingBox()));

/** Drags a handle by a number of grid columns and rows. The cell size in pixels is that of the test's window. */
async function drag(handle: Locator, across: number, down: number) {
  const page = handle.page();
  await handle.hover();
  const { x, y, width, height } = await handle.boundingBox();
  await page.mouse.down();
  await expect(async () => {
    await page.mouse.move(x + width / 2 + across * 104, y + height / 2 + down * 57, { steps: 2 });
    expect(await page.locator("[data-cell] [aria-pressed=true]").count()).toBe(1);
  }).toPass({ intervals: [50] });
  await page.mouse.up();
}

test("panels are arranged by drag and by keyboard, on several dashboards", async ({ page, context, app }) => {
  const notes = await app.addNotes("Notes");
  await installPanel(app, "scratchpad", SCRATCHPAD);
  for (const name of NAMES) {
    await addPanelOf(app, name === "Scratch" ? "scratchpad" : "list", name, name === "Weather" ? [] : [notes]);
  }
  await app.post(
    notes,
    Array.from({ length: 30 }, (_, index) => ({ title: `Log line ${index}` })),
  );
  const placeOf = async (name: string) => (await app.list("/displays")).find((panel) => panel.name === name).place;
  const other = await context.newPage();
  await other.goto("/");
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.goto("/");

  const list = display(page, "Desk").locator("[data-item-list]");
  const draft = frame(page, "Scratch").getByLabel("Draft");
  await draft.fill("Half a thought");
  await list.evaluate((element) => element.scrollTo(0, 300));

  await test.step("by drag", async () => {
    await drag(grip(page, "Desk"), 4, 0);
    await expect.poll(() => placeOf("Desk")).toEqual({ x: 4, y: 0, w: 4, h: 6 });
    expect(await placeOf("Scratch")).toEqual({ x: 0, y: 0, w: 4, h: 6 });
    await drag(page.locator("[data-cell]", { has: display(page, "Harbour") }).locator("[data-resize]"), 0, 3);
    await expect.poll(() => placeOf("Harbour")).toEqual({ x: 8, y: 0, w: 4, h: 9 });
  });

  await test.step("by keyboard", async () => {
    const said = (words: string) => expect(page.locator("[aria-live]", { hasText: words })).toBeAttached();
    await grip(page, "Scratch").press("Enter");
    await said("Picked up Scratch");
    await page.keyboard.press("ArrowDown");
    await said("Column 1, row 7, 4 wide and 6 high");
    await page.keyboard.press("Shift+ArrowLeft");
    await said("3 wide");
    await page.keyboard.press("Enter");
    await said("Scratch was placed");
    await expect.poll(() => placeOf("Scratch")).toEqual({ x: 0, y: 6, w: 3, h: 6 });

    const before = await boxes(page);
    await page.keyboard.press("Enter");
    await said("Picked up Scratch");
    await page.keyboard.press("ArrowRight");
    await said("Column 2");
    await page.keyboard.press("Escape");
    await said("Scratch was put back");
    await expect(grip(page, "Scratch")).toBeFocused();
    expect(await boxes(page)).toEqual(before);
  });

  await test.step("no panel was remounted, and the layout is kept and shared", async () => {
    await expect(draft).toHaveValue("Half a thought");
    await expect(list).toHaveJSProperty("scrollTop", 300);
    const arranged = await boxes(page);
    await expect.poll(() => boxes(other)).toEqual(arranged);
    await other.close();
    await page.reload();
    await expect.poll(() => boxes(page)).toEqual(arranged);
  });

  await test.step("a provider is still dragged onto a panel", async () => {
    await button(page, "Providers").click();
    await dragWithMouse(source(page, "Notes"), display(page, "Weather"));
    await expect(items(page, "Weather").first()).toContainText("Log line 29");
    await button(page, "Close the drawer").click();
  });

  await test.step("a second dashboard", async () => {
    const tab = (name: string) => page.getByRole("list", { name: "Dashboards" }).getByRole("link", { name });
    async function choose(entry: string) {
      await button(page, "Dashboard options").click();
      await page.getByRole("menuitem", { name: entry }).click();
    }
    await choose("Add a dashboard");
    await field(dialog(page), "Name").fill("Boat");
    await page.keyboard.press("Enter");
    await expect(page.getByText("No panels yet")).toBeVisible();
    await expect(page).toHaveURL(/\?dashboard=\d+$/);

    await tab("Dashboard").click();
    await chooseFromMenu(page, "Weather", "Move to Boat");
    await expect(display(page, "Weather")).toBeHidden();
    await tab("Boat").click();
    await expect(tab("Boat")).toHaveAttribute("aria-current", "page");
    await choose("Rename");
    await field(dialog(page), "Name").fill("At sea");
    await page.keyboard.press("Enter");
    await expect(page).toHaveTitle(/^\(30\) At sea/);
    await items(page, "Weather").first().click();
    await expect(page.getByRole("heading", { name: "Log line 29" })).toBeVisible();
    await expect(page).toHaveTitle(/^\(29\) At sea/);
    await page.keyboard.press("Escape");
    await expect(dialog(page)).toBeHidden();
    await expect(page.locator("[data-display]")).toHaveCount(1);
    await expectNoViolations(page);

    await choose("Delete");
    await button(page, "Delete").click();
    await expect(page.locator("[data-display]")).toHaveCount(5);
  });

  await test.step("a phone pages through them in the layout's order", async () => {
    await page.setViewportSize({ width: 390, height: 760 });
    await expect(page.getByRole("button", { name: /^Show / })).toContainText(["Ferries", "Desk", "Harbour", "Scratch"]);
    await page.getByRole("button", { name: /^Show Scratch/ }).click();
    await expect(display(page, "Scratch")).toBeInViewport({ ratio: 0.99 });
  });

  await test.step("the app can be installed", async () => {
    const devtools = await context.newCDPSession(page);
    expect((await devtools.send("Page.getAppManifest")).errors).toEqual([]);
    const { installabilityErrors } = await devtools.send("Page.getInstallabilityErrors");
    // Ignore "in-incognito": each test's browser context is a private window, in which no app can be installed.
    expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  });
});
