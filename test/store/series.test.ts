import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();
const measured = (series, minutes, data, key = undefined) => ({ series, data, key, publishedAt: minutesAgo(minutes) });

async function panelOf(plugin, items, filter = undefined) {
  const provider = await app.addProvider("manual", {}, { name: "Gauge" });
  const display = await app.addDisplay(plugin);
  await app.map(provider, display, filter);
  await app.post(provider, items);
  return { provider, display, read: (input = {}) => app.query(`panels.${plugin}`, { display: display.id, ...input }) };
}

const prices = ({ points }) => points.map(({ data }) => data.price);
const values = ({ points }) => points.map(({ value }) => value);

test("a ticker has the latest item of each mapped series, and its last 60 points, oldest first", async () => {
  await app.post(await app.addProvider("manual"), [measured("UNMAPPED", 1, { price: 1 })]);
  const long = Array.from({ length: 70 }, (_, age) => measured("LONG", age + 1, { price: 70 - age }));
  const { read } = await panelOf("ticker", [...long, measured("ACME", 5, { price: 9 }), { title: "No series" }]);

  const [acme, longest, ...rest] = await read();
  expect(rest).toEqual([]);
  expect(acme).toMatchObject({ series: "ACME", latest: { data: { price: 9 } } });
  expect(longest.latest.data).toEqual({ price: 70 });
  expect(prices(longest)).toEqual(Array.from({ length: 60 }, (_, index) => index + 11));
  expect(longest.points.at(-1).date).toBe(longest.latest.date);
});

test("a ticker separates two providers' series with the same name, applies filters, and updates a point in place", async () => {
  const items = [measured("ACME", 3, { price: 5 }, "kept"), measured("ACME", 2, { price: 500 })];
  const { provider, display, read } = await panelOf("ticker", items, "data.price<100");
  const other = await app.addProvider("manual");
  await app.map(other, display);
  await app.post(other, [measured("ACME", 1, { price: 7 })]);
  await app.post(provider, [{ ...items[0], data: { price: 6 } }]);
  expect((await read()).map(prices)).toEqual([[6], [7]]);
});

test("a chart has a line for each series and one for other items, keeps to its period, and skips non-numbers", async () => {
  const { read } = await panelOf("chart", [
    measured("Pier", 90, { value: 1 }),
    measured("Pier", 10, { wind: { speed: 12 }, value: 3 }),
    measured("Pier", 20, { value: 2 }),
    measured("Pier", 5, { value: "n/a" }),
    measured(undefined, 5, { value: 0 }),
  ]);
  const chart = await read({ hours: 1 });
  expect(chart).toMatchObject({ field: "value", fields: ["value", "wind.speed"] });
  expect(chart.lines.map((line) => [line.name, values(line)])).toEqual([
    ["Gauge", [0]],
    ["Pier", [2, 3]],
  ]);
  expect((await read({ hours: 2, field: "wind.speed" })).lines.map(values)).toEqual([[12]]);
  expect((await read({ hours: 2, field: "missing" })).lines).toEqual([]);
});

test("a long line is downsampled, and keeps its ends and its spikes", async () => {
  const special = { 0: 11, 333: 900, 777: -900, 999: 12 };
  const items = Array.from({ length: 1000 }, (_, at) => measured("Pier", 1000 - at, { value: special[at] ?? at % 20 }));
  const kept = values((await (await panelOf("chart", items)).read({ hours: 24 })).lines[0]);
  expect(kept.length).toBeLessThanOrEqual(402);
  expect([kept[0], Math.max(...kept), Math.min(...kept), kept.at(-1)]).toEqual([11, 900, -900, 12]);
});

test("a panel's module comes with its settings but without secrets, and only while its plugin is registered", async () => {
  app.writePlugin("_drawing.js", "export const mount = () => ({ onItems() {} });");
  const body = `panel: "./_drawing.js", config: z.object({ unit: z.string(), token: secret() })`;
  await app.install("drawing", body, "Display");
  const { id } = await app.addDisplay("drawing", { unit: "kn", token: "hush" });

  const module = await app.query("panels.module", { display: id });
  expect(module.code).toContain("onItems");
  expect(module.config).toEqual({ unit: "kn" });

  await app.api("DELETE", "/plugins/drawing/registration");
  await expect(app.query("panels.module", { display: id })).rejects.toThrow(/register/);
  const list = await app.addDisplay("list");
  await expect(app.query("panels.module", { display: list.id })).rejects.toThrow("has no browser module");
});
