import { serve } from "../test/support/site";
import { expectNoViolations } from "./support/axe";
import { expect, test } from "./support/fixtures";
import { chooseFromMenu } from "./support/gestures";
import { addPanelOf } from "./support/panels";
import { button, dialog, display, field, items } from "./support/places";

const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="16" height="9"><rect width="16" height="9"/></svg>';
const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();

const EXCHANGE = `mode: "background", reportsProgress: true,
  async collect({ status, signal }) {
    const parts = [{ name: "NOPE", state: "invalid", message: "No such symbol" }, { name: "SLOW", state: "fetching" }];
    status({ percent: 40, message: "2 of 5", parts });
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
  }`;

test("cards, a ticker, a chart and a status board are live, and update in place", async ({ page, app, feed }) => {
  await using pictures = await serve((request, response) =>
    request.url === "/ferry.svg"
      ? response.setHeader("content-type", "image/svg+xml").end(PICTURE)
      : response.writeHead(404).end(),
  );
  const picture = (file: string) => [{ url: `${pictures.url}/${file}`, type: "image/svg+xml" }];
  const [news, prices] = [await app.addNotes("News"), await app.addNotes("Prices")];
  await app.install("exchange", EXCHANGE);
  const exchange = await app.addProvider("exchange", {}, { name: "Exchange" });
  const harbour = await app.addProvider("feed", { url: feed.url }, { name: "Harbour" });
  await addPanelOf(app, "cards", "Stories", [news]);
  await addPanelOf(app, "ticker", "Markets", [prices, exchange]);
  await addPanelOf(app, "chart", "Trend", [prices]);
  await addPanelOf(app, "status-board", "Sources", [exchange, harbour]);
  await page.goto("/");

  await test.step("cards", async () => {
    await expect(display(page, "Stories")).toContainText("Nothing yet");
    const ferry = { key: "ferry", title: "Night ferry", attachments: picture("ferry.svg") };
    await app.post(news, [{ title: "Tram works", summary: "Until March.", attachments: picture("gone.svg") }, ferry]);
    const cards = items(page, "Stories");
    await expect(cards).toContainText(["Night ferry", "Until March."]);
    await expect(cards.locator("img")).toHaveCount(1);
    await expect(cards.locator("img")).toHaveJSProperty("naturalWidth", 16);
    expect(pictures.requests.map(({ headers }) => headers.referer)).toEqual([undefined, undefined]);

    await cards.first().focus();
    await app.post(news, [{ ...ferry, title: "Night ferry approved" }, { title: "Fish market" }]);
    await expect(cards).toContainText(["Fish market", "Night ferry approved", "Tram works"]);
    await expect(cards.nth(1)).toBeFocused();
  });

  const latest = { key: "latest", series: "ACME", publishedAt: minutesAgo(5) };
  const quotes = display(page, "Markets").getByRole("listitem");
  const chart = display(page, "Trend");

  await test.step("ticker and chart", async () => {
    await expect(display(page, "Markets")).toContainText("No series yet");
    await expect(chart).toContainText("Nothing to draw");
    await app.post(prices, [
      { series: "ACME", publishedAt: minutesAgo(90), data: { price: 50, volume: 700 } },
      { ...latest, data: { price: 55 } },
    ]);
    await expect(quotes).toHaveText([/ACME.*55\+5 · \+10\.00%/]);
    await expect(button(chart, "ACME 55")).toBeVisible();

    await app.post(prices, [{ ...latest, data: { price: 48, change: -1, changePercent: -2.04, currency: "EUR" } }]);
    await expect(quotes).toHaveText([/48\.00 EUR−1\.00 · −2\.04%/]);
    await expect(button(chart, "ACME 48")).toBeVisible();

    await chart.getByRole("slider").press("ArrowLeft");
    await expect(chart.getByRole("slider")).toHaveAttribute("aria-valuetext", /ACME 50$/);
    await chart.getByRole("slider").hover({ position: { x: 520, y: 50 } });
    await expect(button(chart, "ACME 48")).toBeVisible();
  });

  await test.step("status", async () => {
    const rows = display(page, "Sources").getByRole("listitem");
    feed.failWith(503);
    await app.start(exchange);
    await app.start(harbour);
    await expect(rows).toHaveText([/Fetching40% · 2 of 5NOPE invalidSLOW fetching/, /Failing.*503/]);
    await expect(rows.getByRole("progressbar")).toHaveAttribute("aria-valuenow", "40");
    await expect(quotes).toHaveText([/ACME/, /NOPEinvalidNo such symbol/, /SLOWfetchingNo value yet/]);
    await expectNoViolations(page);
    feed.publish("Back again");
    await app.start(harbour);
    await expect(rows.last()).toContainText("Active");
  });

  await test.step("settings", async () => {
    await chooseFromMenu(page, "Trend", "edit");
    await field(dialog(page), "Field").fill("volume");
    await button(page, "Save").click();
    await expect(button(chart, "ACME 700")).toBeVisible();
  });

  await test.step("on a phone, one panel at a time", async () => {
    await page.setViewportSize({ width: 390, height: 760 });
    await button(page, "Show Sources").click();
    await expect(display(page, "Sources")).toBeInViewport({ ratio: 0.99 });
    await expect(button(page, "Show Sources")).toHaveAttribute("aria-current", "true");
    await expect(display(page, "Stories")).not.toBeInViewport();
    await expectNoViolations(page);
  });

  await test.step("a cancelled run leaves no part that says it is fetching", async () => {
    await display(page, "Sources")
      .getByRole("link", { name: /^Exchange/ })
      .click();
    await expect(dialog(page)).toContainText("SLOW");
    await button(dialog(page), "Cancel the run of Exchange").click();
    await expect(button(dialog(page), "Run Exchange now")).toBeVisible();
    await expect(dialog(page)).not.toContainText("SLOW");
  });
});
