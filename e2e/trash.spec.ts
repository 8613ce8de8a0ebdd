import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { button, dialog, items, row } from "./support/places";

test("deleting a provider says how many items and stars go, and can be undone", async ({ page, app }) => {
  const notes = await app.addNotes("Recipes");
  await app.post(notes, [{ title: "Soup" }, { title: "Bread" }, { title: "Jam" }]);
  await app.api("PATCH", `/items/${(await app.items(notes))[0].id}`, { starred: true });
  const before = await app.items(notes);
  await page.goto("/providers");

  await chooseFromMenu(page, "Recipes", "Delete");
  await expect(dialog(page)).toContainText("3 items, 1 of them starred");
  await button(page, "Delete").click();
  await expect(row(page, "Recipes")).toHaveCount(0);

  await button(page, "Undo").click();
  await expect(page.getByText("Restored “Recipes”")).toBeVisible();
  await expect(row(page, "Recipes")).toBeVisible();
  expect(await app.items(notes)).toEqual(before);
});

test("the delete dialog describes a single item in the singular", async ({ page, app }) => {
  await app.post(await app.addNotes("Recipes"), [{ title: "Soup" }]);
  await page.goto("/providers");
  await chooseFromMenu(page, "Recipes", "Delete");
  await expect(dialog(page)).toContainText("1 item, which is not starred");
});

test("an item that is deleted in the reader leaves its panel and the search, and Undo brings it back", async ({
  page,
  app,
}) => {
  const notes = await app.addNotes("Recipes");
  await app.post(notes, [{ title: "Soup" }, { title: "Bread" }]);
  await app.addPanel("Desk", notes);

  for (const [path, rows] of [
    ["/", items(page, "Desk")],
    ["/search?q=soup OR bread", page.getByRole("list", { name: "Results" }).getByRole("link")],
  ]) {
    await page.goto(path);
    await rows.filter({ hasText: "Soup" }).click();
    await button(page, "Delete").click();
    await expect(rows).toHaveText([/Bread/]);
    await button(page, "Undo").click();
    await expect(rows).toHaveText([/Bread/, /Soup/]);
  }
});

test("deleting a story in the reader takes all its copies, and Undo brings them back", async ({ page, app }) => {
  const papers = [await app.addNotes("Herald"), await app.addNotes("Courier")];
  for (const paper of papers) await app.post(paper, [{ title: "Ferry returns", url: "https://example.com/ferry" }]);
  await app.post(papers[0], [{ title: "Weather" }]);
  await app.addPanel("Desk", ...papers);
  await page.goto("/");

  await items(page, "Desk").filter({ hasText: "Ferry" }).click();
  await button(page, "Delete").click();
  await expect.poll(() => app.titles()).toEqual(["Weather"]);
  await expect(items(page, "Desk")).toHaveText([/Weather/]);
  await button(page, "Undo").click();
  await expect.poll(() => app.titles()).toEqual(["Weather", "Ferry returns", "Ferry returns"]);
  await expect(items(page, "Desk")).toHaveText([/Weather/, /Ferry returns/]);
});

test("the Trash screen restores, deletes for good and empties", async ({ page, app }) => {
  const [recipes, diary] = [await app.addNotes("Recipes"), await app.addNotes("Diary")];
  await app.post(recipes, [{ title: "Soup" }, { title: "Bread" }]);
  await app.post(diary, [{ title: "Monday" }, { title: "Tuesday" }]);
  await page.goto("/providers");
  await page.getByRole("link", { name: "Trash" }).click();
  await expect(page.getByText("The trash is empty")).toBeVisible();

  for (const { id } of await app.items(recipes)) await app.api("DELETE", `/items/${id}`);
  await app.api("DELETE", `/providers/${diary.id}`);
  await expect(row(page, "Diary")).toContainText("Provider with 2 items");
  await expectNoViolations(page);

  await button(page, "Restore Soup").click();
  await expect(row(page, "Soup")).toHaveCount(0);
  await button(page, "Delete Bread for good").click();
  await button(page, "Delete for good").click();
  await expect(dialog(page)).toHaveCount(0);
  await expect(row(page, "Bread")).toHaveCount(0);

  await button(page, "Empty the trash").click();
  await expect(dialog(page)).toContainText("1 provider and 2 items will be permanently deleted");
  await button(dialog(page), "Empty the trash").click();
  await expect(page.getByText("The trash is empty")).toBeVisible();
  expect(await app.titles()).toEqual(["Soup"]);
});

test("a row leaves a filtered panel when its item stops matching, even after it was read", async ({ page, app }) => {
  const monitor = await app.addNotes("Monitor");
  await app.map(monitor, await app.addDisplay("list", {}, { name: "Firing" }), "is:unread data.state=firing");
  const alert = (key: string, state: string) => ({ key, title: `${key} is ${state}`, data: { state } });
  await app.post(monitor, [alert("disk", "firing"), alert("database", "firing"), alert("mail", "firing")]);
  await page.goto("/");
  await items(page, "Firing").filter({ hasText: "database" }).click();
  await expect.poll(() => app.titles({ q: "is:read" })).toEqual(["database is firing"]);
  await page.keyboard.press("Escape");
  await expect(items(page, "Firing")).toHaveCount(3);

  await app.post(monitor, [alert("disk", "resolved"), alert("database", "resolved")]);
  await expect(items(page, "Firing")).toHaveText([/mail is firing/]);
});

test.describe("on a small phone", () => {
  test.use({ hasTouch: true, viewport: { width: 360, height: 740 } });

  test("the link to the trash leaves room for the other buttons of Providers", async ({ page }) => {
    await page.goto("/providers");
    await expect(page.getByRole("link", { name: "Trash" })).toBeInViewport({ ratio: 1 });
    await expect(button(page, "Add provider").first()).toBeInViewport({ ratio: 1 });
  });
});
