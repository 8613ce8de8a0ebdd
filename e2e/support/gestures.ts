import { expect, type Locator, type Page } from "@playwright/test";

async function centre(locator: Locator) {
  await expect(locator).toBeVisible();
  const box = await locator.boundingBox();
  if (!box) throw new Error(`${locator} is not on the page.`);
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

const dropButton = (target: Locator) => target.locator("[data-drop-button]");

export async function dragWithMouse(source: Locator, target: Locator) {
  const { mouse } = source.page();
  const [from, to] = [await centre(source), await centre(target)];
  await mouse.move(from.x, from.y);
  await mouse.down();
  await mouse.move(to.x, to.y, { steps: 8 });
  await expect(dropButton(target)).toHaveAttribute("data-over");
  await mouse.up();
}

/** Drags with a long press, through the DevTools protocol, because Playwright's touchscreen can only tap. */
export async function dragWithFinger(source: Locator, target: Locator) {
  const page = source.page();
  const [from, to] = [await centre(source), await centre(target)];
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [from] });
  await expect(dropButton(target)).toBeVisible();
  for (const share of [0.25, 0.5, 0.75, 1]) {
    const point = { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
    await devtools.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [point] });
  }
  await expect(dropButton(target)).toHaveAttribute("data-over");
  await devtools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

export async function tabTo(target: Locator) {
  await expect(target).toBeVisible();
  for (let presses = 0; presses < 50 && !(await target.evaluate((element) => element.matches(":focus"))); presses++) {
    await target.page().keyboard.press("Tab");
  }
  await expect(target).toBeFocused();
}

export async function chooseFromMenu(page: Page, owner: string, entry: string) {
  await page.getByRole("button", { name: `Options for ${owner}`, exact: true }).click();
  await page.getByRole("menuitem", { name: entry }).click();
}
