import type { ServerResponse } from "node:http";
import type { Page } from "@playwright/test";
import { rss, serve } from "../test/support/site";
import { expect, test } from "./support/fixtures";
import { button, dialog, display, field, items, screenLink, source } from "./support/places";

const numbered = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ key: `log-${index}`, title: `Log line ${index}` }));

test("new items wait behind a button while a list is scrolled, and its rows still update", async ({ page, app }) => {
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

  await button(page, "Mark all in Desk as read").click();
  await expect(display(page, "Desk").getByText("2 unread")).toBeVisible();

  await button(page, "2 new").click();
  await expect(items(page, "Desk").first()).toContainText("Fresh two");

  await test.step("selected text holds the list too", async () => {
    await items(page, "Desk").getByText("Fresh two").selectText();
    await app.post(notes, [{ title: "Fresh three" }]);
    await expect(button(page, "1 new")).toBeVisible();
    expect(await page.evaluate(() => String(getSelection()))).toBe("Fresh two");
    await button(page, "1 new").click();
  });

  await test.step("keyboard focus holds the list before a burst pushes its row out of view", async () => {
    await expect(items(page, "Desk").first()).toContainText("Fresh three");
    await page.keyboard.press("j");
    const focused = items(page, "Desk").filter({ hasText: "Fresh three" });
    await expect(focused).toBeFocused();
    await app.post(notes, numbered(500).slice(40));
    await expect(items(page, "Desk").first()).toContainText(/Log line \d{2,3}/);
    await app.post(notes, [{ title: "Fresh four" }]);
    await expect(page.getByRole("button", { name: /^\d+ new$/ })).toBeVisible();
    await expect(focused).toBeFocused();
  });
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

test("a new item leaves half-typed text and its caret alone", async ({ page, app }) => {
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

  /** Renames the panel and waits to see the name. Events arrive in order, so all earlier ones have then arrived too. */
  async function waitForStream(name: string) {
    const [panel] = await app.list("/displays");
    await app.api("PATCH", `/displays/${panel.id}`, { name });
    await expect(display(page, name)).toBeVisible();
  }
  // When the stream connects, the page refetches every list in one request. Let that request finish first, so that the
  // route below does not delay it.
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

test("ten tabs, more than a host has connections, all stay live, and outlast the tab with the stream", async ({
  context,
  app,
}) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  for (let opened = 0; opened < 10; opened++) {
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

test("one stream and one timer serve all panels, bursts are batched, and a silent stream is replaced", async ({
  page,
  app,
}) => {
  const notes = await app.addNotes("Notes");
  for (const name of ["Desk", "Shelf"]) await app.addPanel(name, notes);
  await app.post(notes, [{ title: "First" }]);
  const streams: string[] = [];
  page.on("request", (request) => request.url().includes("/api/v1/events") && streams.push(request.url()));
  await page.clock.install();
  await page.goto("/settings");
  await expect.poll(() => streams).toEqual([expect.stringContaining("bodies=false")]);

  /** Tracks the intervals and the selection listeners that are created from here on and not yet removed. */
  const open = await page.evaluateHandle(() => {
    const [intervals, listeners] = [new Set(), new Set()];
    const { setInterval, clearInterval } = window;
    const { addEventListener, removeEventListener } = document;
    Object.assign(window, {
      setInterval: (act, ms) => [...intervals.add(setInterval(act, ms))].at(-1),
      clearInterval: (id) => intervals.delete(id) && clearInterval(id),
    });
    document.addEventListener = (type, listener, options) => {
      if (type === "selectionchange") listeners.add(listener);
      addEventListener.call(document, type, listener, options);
    };
    document.removeEventListener = (type, listener, options) => {
      listeners.delete(listener);
      removeEventListener.call(document, type, listener, options);
    };
    return { intervals, listeners };
  });
  const held = () => open.evaluate(({ intervals, listeners }) => [intervals.size, listeners.size]);
  await screenLink(page, "Dashboard").click();
  await expect(page.locator("[data-item-id] time")).toHaveText(["just now", "just now"]);
  await expect(display(page, "Desk").getByRole("img", { name: "Active" })).toBeVisible();

  await test.step("a burst is painted in a few batches", async () => {
    const lengths = await page.getByRole("list", { name: "Items in Desk" }).evaluateHandle((list) => {
      const seen = new Set();
      const note = () => seen.add(list.firstElementChild?.ariaSetSize);
      new MutationObserver(note).observe(list, { childList: true });
      return seen;
    });
    await app.post(notes, numbered(200));
    await expect(items(page, "Desk").first()).toContainText("Log line 199");
    expect(await lengths.evaluate((seen) => seen.size)).toBeLessThan(10);
    expect(streams).toHaveLength(1);
  });

  await test.step("ages tick from one timer, and a long silence ends in a new stream", async () => {
    expect(await held()).toEqual([1, 2]);
    await page.clock.fastForward("05:00");
    for (const name of ["Desk", "Shelf"]) await expect(items(page, name).first()).toContainText(/[45]m ago/);
    await expect.poll(() => streams[1]).toContain("cursor=");
    await app.post(notes, [{ title: "After the silence" }]);
    await expect(items(page, "Desk").first()).toContainText("After the silence");
    await expect(page.getByText("Reconnecting…")).toBeHidden();
  });

  await test.step("leaving the dashboard frees the timer and the listeners", async () => {
    // Go to a screen that shows no relative time, because a relative time would start the timer again.
    await screenLink(page, "Plugins").click();
    await expect(page).toHaveTitle(/^Plugins/);
    await expect.poll(held).toEqual([0, 0]);
  });
});

test("a hidden tab passes the stream to a visible one, which resumes it with no gap", async ({
  page,
  context,
  app,
}) => {
  const notes = await app.addNotes("Notes");
  await app.addPanel("Desk", notes);
  // A headless browser reports every tab as visible, so the test controls `document.hidden` itself.
  await context.addInitScript(() => {
    Object.defineProperty(document, "hidden", { value: location.hash === "#hidden", writable: true });
    const streams = [];
    window.EventSource = class extends EventSource {
      constructor(url) {
        super(url);
        streams.push(this);
      }
    };
    window.openStreams = () => streams.filter((stream) => stream.readyState !== stream.CLOSED).map(({ url }) => url);
  });
  const other = await context.newPage();
  const streams = () => Promise.all([page, other].map((tab) => tab.evaluate(() => window.openStreams())));
  const setHidden = (tab: Page, hidden: boolean) =>
    tab.evaluate((hidden) => Object.assign(document, { hidden }).dispatchEvent(new Event("visibilitychange")), hidden);
  const titles: string[] = [];
  async function post(title: string) {
    titles.unshift(title);
    await app.post(notes, [{ title }]);
  }
  async function expectAllInBoth() {
    for (const tab of [page, other]) await expect(items(tab, "Desk")).toHaveText(titles.map((title) => RegExp(title)));
  }
  const resumed = [expect.stringContaining("cursor=")];

  await page.goto("/");
  await other.goto("/#hidden");
  await expect(display(other, "Desk")).toContainText("Nothing yet");
  await post("Before");
  await expectAllInBoth();
  expect(await streams()).toEqual([[expect.any(String)], []]);

  await test.step("the tab that becomes visible takes the stream, and catches up on the items it missed", async () => {
    await setHidden(page, true);
    await other.route(
      /\/events/,
      async (route) => {
        await expect.poll(() => page.evaluate(() => window.openStreams())).toEqual([]);
        await post("Between");
        await route.continue();
      },
      { times: 1 },
    );
    await setHidden(other, false);
    await expect.poll(() => titles).toHaveLength(2);
    await expectAllInBoth();
    expect(await streams()).toEqual([[], resumed]);
  });

  await test.step("a window that stays visible takes the stream from one that becomes hidden", async () => {
    await setHidden(page, false);
    await expect.poll(streams).toEqual([resumed, []]);
    await setHidden(page, true);
    await expect.poll(streams).toEqual([[], resumed]);
    await post("After");
    await expectAllInBoth();
  });
});

test("a panel and its provider show whether it is fetching, active or failing", async ({ page, app }) => {
  const waiting: ServerResponse[] = [];
  await using site = await serve((request, response) =>
    request.url === "/feed" ? waiting.push(response) : response.writeHead(404).end(),
  );
  const harbour = await app.addProvider("feed", { url: `${site.url}/feed` }, { name: "Harbour" });
  await app.addPanel("Desk", harbour);
  await page.goto("/");
  await button(page, "Providers").click();

  async function expectShown(name: string) {
    for (const place of [display(page, "Desk"), source(page, "Harbour")]) {
      await expect(place.getByRole("img", { name })).toBeVisible();
    }
  }
  for (const [status, health] of [
    [200, "Active"],
    [404, "Failing"],
  ] as const) {
    await app.api("POST", `/providers/${harbour.id}/runs`);
    await expectShown("Fetching");
    await expect.poll(() => waiting).toHaveLength(1);
    waiting
      .pop()
      ?.writeHead(status)
      .end(rss("Harbour", [{ title: "Tide tables", guid: "tides" }]));
    await expectShown(health);
  }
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
