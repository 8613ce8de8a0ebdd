import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startApp } from "../../support/app";
import { LOGIN_PAGE, standIn, THEIR_DATE, THEIR_SECONDS } from "../social/stand-ins/service";

const KEY = "the-owners-finnhub-key";

let app: Awaited<ReturnType<typeof startApp>>;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

function quote(price, minute = 0) {
  return { c: price, d: price - 100, dp: price - 100, h: 120, l: 90, o: 99, pc: 100, t: THEIR_SECONDS + minute * 60 };
}

function finnhub({ path, query: { symbol }, headers }, service) {
  if (path !== "/api/v1/quote") return { status: 404, body: "" };
  if (headers["x-finnhub-token"] !== KEY) return { status: 401, body: { error: "Invalid API key." } };
  if (service.allowance-- <= 0) {
    const limit = { date: THEIR_DATE, "x-ratelimit-reset": THEIR_SECONDS + 42 };
    return { status: 429, headers: limit, body: { error: "API limit reached." } };
  }
  if (symbol.endsWith(".L")) return { status: 403, body: { error: "You don't have access to this resource." } };
  return { body: service.quotes[symbol] ?? { c: 0, d: null, dp: null, h: 0, l: 0, o: 0, pc: 0, t: 0 } };
}

async function watch(quotes, settings = {}) {
  const service = await standIn({ quotes, allowance: Infinity }, finnhub);
  onTestFinished(service.close);
  const config = { symbols: Object.keys(quotes), apiKey: KEY, apiUrl: `${service.url}/api/v1`, ...settings };
  const provider = await app.addProvider("stocks", config);
  const prices = async () => (await app.items(provider)).map(({ data }) => data.price).reverse();
  return { service, config, provider, prices, run: () => app.collect(provider) };
}

const statesOf = ({ parts }) => parts.map(({ state }) => state);

test("a quote becomes a point of its symbol's series, already read, and the API key is not in the URL", async () => {
  const { provider, service, run } = await watch({ AAPL: quote(101.5) }, { symbols: [" aapl, $AAPL"] });
  expect(await run()).toMatchObject({ status: "succeeded", parts: [{ name: "AAPL", state: "active" }] });
  expect(await app.items(provider)).toMatchObject([
    {
      series: "AAPL",
      title: "AAPL 101.50 USD (+1.50%)",
      publishedAt: "2024-03-05T10:00:00.000Z",
      read: true,
      data: { price: 101.5, change: 1.5, changePercent: 1.5, previousClose: 100, currency: "USD" },
    },
  ]);
  expect(service.requests.map(({ url }) => url)).toEqual(["/api/v1/quote?symbol=AAPL"]);
  expect((await app.provider(provider)).name).toBe("AAPL");
});

test.each([
  ["within the resolution updates the point", quote(102, 14), {}, [102]],
  ["beyond the resolution adds a point", quote(102, 15), {}, [101, 102]],
  ["beyond a finer resolution adds a point", quote(102, 1), { resolutionMinutes: 1 }, [101, 102]],
  ["that has not changed adds nothing, whatever its time", quote(101, 600), {}, [101]],
  ["from before the last is ignored", quote(95, -30), {}, [101]],
])("a quote %s", async (_, second, settings, expected) => {
  const { service, run, prices } = await watch({ AAPL: quote(101) }, settings);
  await run();
  service.quotes.AAPL = second;
  expect(await run()).toMatchObject({ status: "succeeded" });
  expect(await prices()).toEqual(expected);
});

test("invalid symbols do not affect the others", async () => {
  const { service, run } = await watch({ AAPL: quote(101) }, { symbols: ["NOPE", "VOD.L", "DOWN", "AAPL"] });
  service.intercept = ({ query }) => query.symbol === "DOWN" && { status: 502, body: "Bad gateway" };
  const ended = await run();
  expect(ended).toMatchObject({ status: "succeeded", stored: 1 });
  expect(statesOf(ended)).toEqual(["invalid", "invalid", "failing", "active"]);
  expect(ended.parts.map(({ message }) => message).join()).toMatch(/spelling.*plan.*502/);
});

test("a symbol shows as fetching until it is answered", async () => {
  const { service, provider } = await watch({ AAPL: quote(101), MSFT: quote(102) });
  let release = () => {};
  const held = new Promise((resolve) => {
    release = resolve;
  });
  service.intercept = ({ query }) => query.symbol === "MSFT" && held;
  const run = await app.start(provider);
  await expect.poll(async () => statesOf(await app.api("GET", `/runs/${run.id}`))).toEqual(["active", "fetching"]);
  release();
  expect(statesOf(await app.finished(run))).toEqual(["active", "active"]);
});

test("a bad key fails the run at its first request", async () => {
  const { service, run } = await watch({ AAPL: quote(101), MSFT: quote(102) }, { apiKey: "a-revoked-key" });
  const ended = await run();
  expect(ended).toMatchObject({ status: "failed", error: expect.stringContaining("refused the API key") });
  expect(statesOf(ended)).toEqual(["failing", "failing"]);
  expect(service.requests).toHaveLength(1);
});

test("a login page is a failed run", async () => {
  const { service, run } = await watch({ AAPL: quote(101) });
  service.intercept = () => LOGIN_PAGE;
  expect(await run()).toMatchObject({ status: "failed", error: expect.stringContaining("login page") });
});

test("a rate-limited run keeps its quotes, and the next run starts with the remaining symbols", async () => {
  const { service, run, prices } = await watch({ A: quote(1), B: quote(2), C: quote(3), D: quote(4), E: quote(5) });
  for (const stored of [2, 2, 1]) {
    service.allowance = 2;
    expect(await run()).toMatchObject({ status: "succeeded", stored, message: expect.stringContaining("3 of 5") });
  }
  expect((await prices()).sort()).toEqual([1, 2, 3, 4, 5]);
  expect(await run()).toMatchObject({ status: "failed", error: expect.stringContaining("another 42 s") });
});

test("the form previews quotes, and refuses an empty list", async () => {
  const { config } = await watch({ "BINANCE:BTCUSDT": quote(99) });
  expect(await app.mutate("providers.preview", { plugin: "stocks", config })).toMatchObject({
    items: [{ title: "BINANCE:BTCUSDT 99.00 (-1.00%)" }],
  });
  await expect(app.addProvider("stocks", { ...config, symbols: [" "] })).rejects.toThrow(/at least one symbol/);
});
