import type { Page } from "@playwright/test";
import { expect, test } from "./support/fixtures";
import { addPanelOf } from "./support/panels";
import { button, display, items } from "./support/places";

const readRows = (page: Page, name: string) => display(page, name).locator("[data-item-id][data-read]");

test("marks, counts and stories stay in sync across two tabs", async ({ page, context, app }) => {
  const [gazette, wire] = [await app.addNotes("Gazette"), await app.addNotes("Wire")];
  await addPanelOf(app, "cards", "News", [gazette, wire]);
  await app.map(gazette, await addPanelOf(app, "list", "To read", []), "is:unread");
  await app.map(gazette, await addPanelOf(app, "list", "Kept", []), "is:starred");
  await app.post(gazette, [{ title: "Tram works" }, { title: "Night ferry", url: "https://example.com/ferry" }]);
  const other = await context.newPage();
  const tabs = [other, page];
  for (const tab of tabs) await tab.goto("/");

  async function expectUnread(unread: number) {
    for (const tab of tabs) {
      await expect(tab).toHaveTitle(`${unread ? `(${unread}) ` : ""}Dashboard · InformationAggregator`);
      for (const place of [display(tab, "News"), tab.getByRole("list", { name: "Dashboards" })]) {
        await expect(place.getByText(/^\d+ unread$/)).toHaveText(unread ? [`${unread} unread`] : []);
      }
    }
  }
  await expectUnread(2);

  const rows = [/Night ferry.*2 sources: Gazette, Wire/, /Tram works/];
  await test.step("a story from two providers is one row", async () => {
    await app.post(wire, [{ title: "Ferry approved", url: "https://example.com/ferry?utm_source=wire" }]);
    for (const tab of tabs) await expect(items(tab, "News")).toHaveText(rows);
    await expectUnread(3);
  });

  await test.step("reading it marks both copies, and its row stays in the unread panel for now", async () => {
    await items(page, "News").first().click();
    await button(page, "Star").click();
    await page.keyboard.press("Escape");
    await expectUnread(1);
    for (const tab of tabs) {
      await expect(readRows(tab, "To read")).toHaveText([/Night ferry/]);
      await expect(items(tab, "Kept")).toHaveText([/Night ferry/]);
      await expect(items(tab, "News").first().getByRole("img", { name: "Starred" })).toBeVisible();
    }
  });

  await test.step("undoing 'mark all as read' restores only the items that it marked", async () => {
    await button(page, "Mark all in News as read").click();
    await expectUnread(0);
    await expect(readRows(other, "News")).toHaveCount(2);
    await button(page, "Undo").click();
    await expectUnread(1);
    for (const tab of tabs) await expect(readRows(tab, "News")).toHaveText([/Night ferry/]);
  });

  await test.step("after a reload, the story is still one row, and has left the unread panel", async () => {
    await other.reload();
    await expect(items(other, "News")).toHaveText(rows);
    await expect(items(other, "To read")).toHaveText([/Tram works/]);
  });

  await test.step("a mark that does not reach the server is rolled back", async () => {
    await page.route(/items\.mark\?/, (route) => route.abort());
    await items(page, "News").last().click();
    await expect(page.getByText("The item could not be marked")).toBeVisible();
    await page.keyboard.press("Escape");
    await expect(readRows(page, "News")).toHaveText([/Night ferry/]);
  });
});
