import { expect, test } from "./support/fixtures";
import { button, dialog, display, field, items } from "./support/places";

const numbered = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ key: `log-${index}`, title: `Log line ${index}` }));

test("arrivals wait behind a pill while a list is scrolled, and its rows still update", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await app.post(notes, numbered(40));
  await page.goto("/");

  const reading = items(page, "Desk").filter({ hasText: "Log line 25" });
  await items(page, "Desk").first().hover();
  await page.mouse.wheel(0, 500);
  await expect(items(page, "Desk").filter({ hasText: "Log line 39" })).toBeHidden();
  await reading.focus();
  const place = await reading.boundingBox();

  await app.post(notes, [
    { title: "Fresh one" },
    { title: "Fresh two" },
    { key: "log-25", title: "Log line 25, amended" },
  ]);
  await expect(button(page, "2 new")).toBeVisible();
  await expect(reading).toContainText("amended");
  await expect(reading).toBeFocused();
  expect(await reading.boundingBox()).toEqual(place);

  await button(page, "2 new").click();
  await expect(items(page, "Desk").first()).toContainText("Fresh two");
});

test("a long history pages in as it is scrolled, and only the rows in view are drawn", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await app.post(notes, numbered(180));
  await page.goto("/");
  await items(page, "Desk").first().hover();

  await expect(async () => {
    await page.mouse.wheel(0, 5000);
    expect(await items(page, "Desk").last().textContent()).toContain("Log line 0");
  }).toPass({ intervals: [100] });
  expect(await items(page, "Desk").count()).toBeLessThan(40);
  await expect(display(page, "Desk").getByRole("button", { name: /new$/ })).toBeHidden();
});

test("an arrival leaves half-typed text and its caret alone", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await page.goto("/");
  await button(page, "New entry").click();
  await field(dialog(page), "Title").pressSequentially("Half a");

  await app.post(notes, [{ title: "An interruption" }]);
  await expect(page.getByText("An interruption")).toBeAttached();
  await page.keyboard.type(" thought");
  await expect(field(dialog(page), "Title")).toHaveValue("Half a thought");
});

test("an item that arrives while its panel is being fetched is not lost", async ({ page, app }) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await app.post(notes, [{ title: "Before" }]);
  await page.goto("/");
  await expect(items(page, "Desk")).toHaveCount(1);

  /** The stream keeps its order: once the page shows this new name, it has had all that came before. */
  async function waitForStream(name: string) {
    const [panel] = await app.list("/displays");
    await app.api("PATCH", `/displays/${panel.id}`, { name });
    await expect(display(page, name)).toBeVisible();
  }
  // Connecting refetches every list in one request, which must not be the one that is held up.
  await waitForStream("Connected");

  await page.route(
    /items\.list/,
    async (route) => {
      const response = await route.fetch();
      await app.post(notes, [{ title: "Meanwhile" }]);
      await waitForStream("Renamed");
      await route.fulfill({ response });
    },
    { times: 1 },
  );
  await app.api("POST", "/folders", { name: "Any edit refetches the panels" });
  await expect(items(page, "Renamed")).toContainText(["Meanwhile", "Before"]);
});

test("more tabs than a host has connections all stay live, and outlast the tab with the stream", async ({
  context,
  app,
}) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  for (let opened = 0; opened < 8; opened++) {
    const tab = await context.newPage();
    await tab.goto("/");
    await expect(display(tab, "Desk")).toContainText("Nothing yet");
  }
  const tabs = () => context.pages().filter((tab) => tab.url().startsWith(app.url));

  await app.post(notes, [{ title: "To all" }]);
  for (const tab of tabs()) await expect(items(tab, "Desk")).toContainText(["To all"]);

  await tabs().at(-1)?.close();
  await app.post(notes, [{ title: "To the rest" }]);
  for (const tab of tabs()) await expect(items(tab, "Desk")).toContainText(["To the rest", "To all"]);
});

test("a browser with no Web Locks is live too", async ({ page, app }) => {
  await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, "locks"));
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  await page.goto("/");
  await expect(display(page, "Desk")).toContainText("Nothing yet");
  await app.post(notes, [{ title: "Over plain HTTP" }]);
  await expect(items(page, "Desk")).toContainText(["Over plain HTTP"]);
});
