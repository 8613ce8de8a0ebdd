import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "@playwright/test";
import { installBrowser, launchOptions } from "../scripts/lib/browser.js";
import { startServer } from "../test/support/server";
import { sampling, untilIdle } from "./app";
import { startFarm } from "./farm";
import { count, median, ms, percentile, seconds, timed } from "./figures";
import { writer } from "./text";

export const method = `Headless Chromium, at 1,600 by 1,000, shares the machine with the app. The first load counts the scripts that a
dashboard of lists downloads with an empty cache. Then 100 providers send 200 items a second, for two minutes, to 12
panels of all five kinds. During the second minute an entry is typed, at five keys a second. A key's delay lasts until
the next paint. Heap size and DOM nodes are measured six times, each after a garbage collection. Finally 10,000 feeds in
100 folders run on their default schedules, with 500 mappings, while each screen is loaded, scrolled and filtered. The
browser does not report tasks under 50 ms or key delays under 16 ms.`;

const PASSWORD = "a password for benchmarks";
const KINDS = [...Array(7).fill("list"), "cards", "cards", "ticker", "chart", "status-board"];
const POSTS_A_SECOND = 20;

const longest = (tasks) => (tasks.length ? ms(Math.max(...tasks)) : "under 50 ms");

/**
 * Opens a logged-in tab with an empty cache. `takeTimings()` returns the long tasks and key delays since its
 * last call.
 */
async function openTab(browser, app) {
  const context = await browser.newContext({ baseURL: app.url, viewport: { width: 1600, height: 1000 } });
  await context.request.post("/api/trpc/auth.login", { data: { password: PASSWORD }, headers: { origin: app.url } });
  await context.addInitScript(() => {
    const [tasks, slowKeys] = [[], []];
    let pressed = 0;
    addEventListener("keydown", () => pressed++, true);
    new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: "longtask" });
    new PerformanceObserver((list) => slowKeys.push(...list.getEntriesByName("keydown"))).observe({
      type: "event",
      durationThreshold: 16,
    });
    window.takeTimings = () => {
      const keys = Array.from({ length: pressed }, (_, index) => slowKeys[index]?.duration ?? 16);
      [pressed, slowKeys.length] = [0, 0];
      return { tasks: tasks.splice(0).map(({ duration }) => duration), keys };
    };
  });
  const page = await context.newPage();
  return {
    page,
    takeTimings: () => page.evaluate(() => window.takeTimings()),
    [Symbol.asyncDispose]: () => context.close(),
  };
}

function keysRow(work, keys) {
  const figure = `median ${ms(median(keys))}, 95% within ${ms(percentile(keys, 0.95))}`;
  return { work, figure, target: "95% within 100 ms", holds: percentile(keys, 0.95) <= 100 };
}

async function firstLoad(browser, app) {
  const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.map(notes, panel);
  await app.post(notes, [{ title: "The first item" }]);
  await using tab = await openTab(browser, app);
  await tab.page.goto("/");
  await tab.page.getByText("The first item").waitFor();
  await sleep(1000);
  const bytes = await tab.page.evaluate(() =>
    performance
      .getEntriesByType("resource")
      .filter(({ name }) => new URL(name).pathname.endsWith(".js"))
      .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
  );
  await app.api("DELETE", `/displays/${panel.id}`);
  const figure = `${count(bytes / 1000)} kB`;
  return [{ work: "compressed JavaScript in the first load", figure, target: "250 kB", holds: bytes < 250_000 }];
}

/**
 * Returns the index, from 1 to 10, of the panel that the provider with index `source` is mapped to. The other two
 * panels, the first list and the status board, show every provider.
 */
const panelOf = (source) => 1 + (source % 10);

async function addPanels(app, providerCount) {
  const providers = [];
  const panels = [];
  for (const plugin of KINDS) panels.push(await app.addDisplay(plugin, {}, { name: `Panel ${panels.length + 1}` }));
  for (let index = 0; index < providerCount; index++) {
    providers.push(await app.addProvider("manual", {}, { name: `Source ${index}` }));
    await app.map(providers[index], panels[panelOf(index)]);
  }
  for (const { id } of [panels[0], panels.at(-1)]) await app.api("POST", "/mappings", { displayId: id });
  await app.api("PUT", `/dashboards/${panels[0].dashboardId}/layout`, {
    panels: panels.map(({ id }, index) => ({ id, place: { x: (index % 4) * 3, y: (index >> 2) * 4, w: 3, h: 4 } })),
  });
  return { providers, panels };
}

async function measureUnderLoad(browser, app, providers, totalMs) {
  await using tab = await openTab(browser, app);
  const { page } = tab;
  const devtools = await page.context().newCDPSession(page);
  await page.goto("/");
  await page.getByRole("list", { name: "Providers in Panel 12" }).waitFor();
  async function openEntry() {
    await page.getByRole("button", { name: "New entry" }).click();
    await page.getByLabel("Text", { exact: true }).focus();
  }
  // Open the form once now, so that loading its code does not count as heap growth later.
  await openEntry();
  await page.keyboard.press("Escape");
  await tab.takeTimings();

  const text = writer(1);
  const start = performance.now();
  let posts = 0;
  async function postUntil(end) {
    const answers = [];
    for (; (posts * 1000) / POSTS_A_SECOND < end; posts++) {
      await sleep(Math.max(0, start + (posts * 1000) / POSTS_A_SECOND - performance.now()));
      const source = posts % providers.length;
      const measures = ["ticker", "chart"].includes(KINDS[panelOf(source)]);
      const items = Array.from({ length: 200 / POSTS_A_SECOND }, () => ({
        title: text.words(7),
        html: text.html(2),
        ...(measures && { series: "price", data: { price: 100 + text.random() } }),
      }));
      answers.push(app.post(providers[source], items));
    }
    await Promise.all(answers);
  }

  const [tasks, keys, heap, nodes] = [[], [], [], []];
  for (let sixth = 1; sixth <= 6; sixth++) {
    const posting = postUntil((totalMs * sixth) / 6);
    if (sixth === 4) await openEntry();
    await (sixth < 4 ? posting : sampling(posting, 200, () => page.keyboard.press("a")));
    const timings = await tab.takeTimings();
    tasks.push(...timings.tasks);
    keys.push(...timings.keys);
    await devtools.send("HeapProfiler.collectGarbage");
    heap.push((await devtools.send("Runtime.getHeapUsage")).usedSize);
    nodes.push((await devtools.send("Memory.getDOMCounters")).nodes);
    // Discard the long task that the forced garbage collection caused, since the page is not responsible for it.
    await tab.takeTimings();
  }
  const rate = (posts * (200 / POSTS_A_SECOND) * 1000) / (performance.now() - start);
  await app.post(providers[0], [{ title: "The last item" }]);
  await page.getByText("The last item").first().waitFor();

  const flat = (values) => ({
    target: "flat: the second half's peak within 20% of the first's",
    holds: Math.max(...values.slice(3)) <= Math.max(...values.slice(0, 3)) * 1.2,
  });
  return [
    {
      work: `the longest task, at ${count(rate)} items a second`,
      figure: longest(tasks),
      target: "100 ms",
      holds: Math.max(...tasks) <= 100,
    },
    keysRow("a key's delay meanwhile", keys),
    { work: "heap", figure: `${heap.map((bytes) => (bytes / 1e6).toFixed(1)).join(", ")} MB`, ...flat(heap) },
    { work: "DOM nodes", figure: nodes.map(count).join(", "), ...flat(nodes) },
  ];
}

async function addFeeds(app, urls, panels) {
  const folders = Array.from({ length: Math.ceil(urls.length / 100) }, (_, folder) => {
    const feeds = urls.slice(folder * 100, folder * 100 + 100).map((url) => `<outline xmlUrl="${url}"/>`);
    return `<outline text="Folder ${folder}">${feeds.join("")}</outline>`;
  });
  const before = (await app.api("GET", "/status")).items;
  const body = `<opml><body>${folders.join("")}</body></opml>`;
  assert.equal((await (await app.request("/api/v1/opml", { method: "POST", body })).json()).created, urls.length);
  while ((await untilIdle(app)).items < before + urls.length) await sleep(200);
  const feeds = (await app.list("/providers")).filter(({ plugin }) => plugin === "feed");
  for (let index = 0; index < feeds.length; index += 32) await app.map(feeds[index], panels[index % 7]);
  for (const { id } of await app.list("/folders"))
    await app.api("POST", "/mappings", { folderId: id, displayId: panels[id % 7].id });
}

async function measureScreen(browser, app, { name, list, rounds, steps }) {
  await using tab = await openTab(browser, app);
  const { page } = tab;
  const firstRow = page.getByRole("list", { name: list, exact: true }).getByRole("listitem").first();
  const loads = [];
  for (let round = 0; round < rounds; round++)
    loads.push(await timed(() => page.goto(`/${name.toLowerCase()}`).then(() => firstRow.waitFor())));
  await firstRow.hover();
  await tab.takeTimings();

  for (let step = 0; step < steps; step++) {
    await page.mouse.wheel(0, 300);
    await sleep(200);
  }
  await page.getByLabel("Filter providers").focus();
  const typing = [..."feed 12", ...Array(7).fill("Backspace")];
  for (let step = 0; step < steps; step++) {
    await page.keyboard.press(typing[step % typing.length]);
    await sleep(200);
  }
  const { tasks, keys } = await tab.takeTimings();
  return [
    { work: `${name}: from a reload to its rows`, figure: seconds(median(loads)) },
    {
      work: `${name}: the longest task in use`,
      figure: longest(tasks),
      target: "100 ms",
      holds: Math.max(...tasks) <= 100,
    },
    keysRow(`${name}: a key's delay in the filter`, keys),
  ];
}

export async function measure({ tiny, rounds }) {
  const [sources, loadMs, feeds, steps] = tiny ? [2, 600, 3, 1] : [100, 120_000, 10_000, 56];
  installBrowser();
  await using browser = await chromium.launch(launchOptions());
  await using app = await startServer({ env: { INFOAGG_PASSWORD: PASSWORD } });
  const rows = await firstLoad(browser, app);
  const { providers, panels } = await addPanels(app, sources);
  rows.push(...(await measureUnderLoad(browser, app, providers, loadMs)));

  using farm = await startFarm({ feeds, entries: 1 });
  await addFeeds(app, farm.urls, panels);
  for (const [name, list] of Object.entries({ Providers: "Providers", Mappings: "Providers and folders" }))
    rows.push(...(await measureScreen(browser, app, { name, list, rounds, steps })));
  return rows;
}
