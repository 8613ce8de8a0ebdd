import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { expectDoubling } from "../support/back-off";
import { DAY, fakeClock, HOUR, MINUTE } from "../support/fake-clock";
import { startGate } from "../support/gate";
import { rss, serve } from "../support/site";
import { until } from "../support/until";

const FEED = rss("Feed", [{ guid: "a", title: "One" }]);

/** Moves the clock to the provider's next run, and waits for that run to end. */
async function runNext(app, clock, provider) {
  const { nextRunAt, run } = await app.provider(provider);
  clock.set(nextRunAt);
  return until("the next run", async () => {
    const now = await app.provider(provider);
    return now.run.id > run.id && now.run.finishedAt && now;
  });
}

/** A site that holds its responses back until the test releases them. */
async function heldSite() {
  const held = [];
  const site = await serve((request, response) => held.push({ path: request.url, answer: () => response.end(FEED) }));
  return Object.assign(site, { held });
}

test("a provider with a schedule runs at once and then when due; one without, or paused, waits", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using site = await serve((_, response) => response.end(FEED));
  const onDemand = await app.addProvider("feed", { url: site.url });
  const paused = await app.addProvider("feed", { url: site.url }, { schedule: "1h", paused: true });
  const hourly = await app.addProvider("feed", { url: site.url }, { schedule: "1h" });
  await app.finished(hourly.run);
  await runNext(app, clock, hourly);

  expect(await app.runs(hourly)).toHaveLength(2);
  expect([await app.provider(onDemand), await app.provider(paused)]).toMatchObject([
    { run: null, nextRunAt: null, health: "waiting" },
    { run: null, nextRunAt: null, health: "paused" },
  ]);
  await app.api("PATCH", `/providers/${paused.id}`, { paused: false });
  await expect.poll(() => app.runs(paused)).toMatchObject([{ status: "succeeded" }]);
});

test("a schedule survives a restart, and what came due while the app was down runs once", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using site = await serve((_, response) => response.end(FEED));
  const provider = await app.addProvider("feed", { url: site.url }, { schedule: "1h" });
  await app.finished(provider.run);
  await app.restart();
  expect(await app.provider(provider)).toMatchObject({ nextRunAt: provider.nextRunAt, run: { id: provider.run.id } });

  await app.stop();
  clock.advance(3 * DAY);
  await app.boot();
  await expect.poll(() => app.runs(provider)).toMatchObject([{ status: "succeeded" }, { status: "succeeded" }]);
  expect(new Date((await app.provider(provider)).nextRunAt) - clock.now()).toBeGreaterThanOrEqual(HOUR / 2);
});

test.each([
  ["Europe/Berlin", "2026-03-27T12:00Z", ["03-28T01:30", "03-29T01:30", "03-30T00:30"]],
  ["Europe/Berlin", "2026-10-23T12:00Z", ["10-24T00:30", "10-25T00:30", "10-26T01:30"]],
  ["Australia/Sydney", "2026-10-02T00:00Z", ["10-02T16:30", "10-03T16:30", "10-04T15:30"]],
  ["Australia/Sydney", "2026-04-03T00:00Z", ["04-03T15:30", "04-04T15:30", "04-05T16:30"]],
])("a daily 02:30 in %s runs once a day across the clock change after %s", async (timezone, start, expected) => {
  const clock = fakeClock(start);
  await using app = await startApp({ clock });
  await using site = await serve((_, response) => response.end(FEED));
  const provider = await app.addProvider("feed", { url: site.url }, { schedule: "30 2 * * *", timezone });
  await app.finished(provider.run);
  for (const time of expected) expect((await runNext(app, clock, provider)).run.startedAt).toBe(`2026-${time}:00.000Z`);
  expect(await app.runs(provider)).toHaveLength(4);
});

test("the pool is bounded, serves first come, first served, and a provider never overlaps itself", async () => {
  await using app = await startApp({ env: { INFOAGG_CONCURRENCY: "2" } });
  await using site = await heldSite();
  const providers = [];
  for (const name of "abcde") providers.push(await app.addProvider("feed", { url: `${site.url}/${name}` }));
  const runs = [];
  for (const provider of providers.toReversed()) runs.push(await app.start(provider));

  await expect.poll(() => site.held.length).toBe(2);
  expect((await app.start(providers[4])).id).toBe(runs[0].id);
  expect((await app.api("GET", "/status")).runs).toEqual({ running: 2, queued: 3 });
  for (const [index, path] of ["/c", "/b", "/a"].entries()) {
    site.held[index].answer();
    await expect.poll(() => site.held[index + 2]?.path).toBe(path);
  }
});

test("a run that a restart interrupts is taken up again", async () => {
  await using app = await startApp();
  await using site = await heldSite();
  const run = await app.start(await app.addProvider("feed", { url: site.url }));
  await expect.poll(() => site.held.length).toBe(1);
  await app.restart();
  await expect.poll(() => site.held.length).toBe(2);
  site.held[1].answer();
  expect(await app.finished(run)).toMatchObject({ status: "succeeded", stored: 1 });
});

test("a failing provider backs off, is never disabled, is reported once, and returns to its schedule", async () => {
  const clock = fakeClock();
  let healthy = false;
  await using app = await startApp({ clock });
  await using site = await serve((_, response) => (healthy ? response.end(FEED) : response.writeHead(403).end()));
  const provider = await app.addProvider("feed", { url: site.url }, { name: "Harbour", schedule: "10m" });
  await app.finished(provider.run);
  const system = await app.system();
  expect(await app.items(system)).toEqual([]);

  const waits = [];
  for (let failure = 2; failure <= 9; failure++) {
    const now = await runNext(app, clock, provider);
    expect(now).toMatchObject({
      health: "failing",
      failures: failure,
      lastError: expect.stringContaining("answered 403"),
    });
    waits.push(new Date(now.nextRunAt) - clock.now());
  }
  expect(waits.slice(0, 5)).toEqual(waits.slice(0, 5).toSorted((a, b) => a - b));
  expect(waits.at(-1)).toBeGreaterThan(4 * HOUR);
  expectDoubling(waits, { firstMs: 20 * MINUTE, maxMs: 6 * HOUR });
  expect(Math.max(...waits)).toBeLessThanOrEqual(6 * HOUR);
  expect(await app.items(system)).toMatchObject([
    { title: "Harbour is failing", text: expect.stringContaining("403") },
  ]);

  healthy = true;
  expect(await app.collect(provider)).toMatchObject({ status: "succeeded" });
  const recovered = await app.provider(provider);
  expect(recovered).toMatchObject({ health: "active", failures: 0, lastError: null });
  expect(new Date(recovered.nextRunAt) - clock.now()).toBeLessThanOrEqual(600_000);

  healthy = false;
  for (let failure = 1; failure <= 4; failure++) await app.collect(provider);
  expect(await app.items(system)).toHaveLength(2);
});

test("new settings end a failing provider's back-off", async () => {
  await using app = await startApp({ clock: fakeClock() });
  await using site = await serve(({ url }, response) => response.writeHead(url === "/new" ? 200 : 500).end(FEED));
  const provider = await app.addProvider("feed", { url: `${site.url}/old` }, { schedule: "1h" });
  expect(await app.finished(provider.run)).toMatchObject({ status: "failed" });

  await app.api("PATCH", `/providers/${provider.id}`, { config: { url: `${site.url}/new` } });
  await expect.poll(() => app.provider(provider)).toMatchObject({ health: "active", failures: 0 });
});

test("a schedule that is changed during a run is not overruled by that run's back-off", async () => {
  await using app = await startApp({ clock: fakeClock() });
  await using gate = await startGate();
  await app.install("gated", `mode: "scheduled", async collect() { ${gate.wait} throw new Error("Down"); }`);
  const provider = await app.addProvider("gated", {}, { schedule: "5h" });
  await gate.reached();

  const { nextRunAt } = await app.api("PATCH", `/providers/${provider.id}`, { schedule: "10m" });
  await gate.open();
  expect(await app.finished(provider.run)).toMatchObject({ status: "failed" });
  expect(await app.provider(provider)).toMatchObject({ nextRunAt });
});

test("a run that another node has already queued and finished is not queued again", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using site = await serve((_, response) => response.end(FEED));
  const provider = await app.addProvider("feed", { url: site.url }, { schedule: "1h" });
  await app.finished(provider.run);
  const { nextRunAt } = await runNext(app, clock, provider);

  // Imitate a second scheduler that saw the provider come due at the same moment, but was slower to queue the run.
  const plan = { providerId: provider.id, kind: "scheduled", expectedNextRunAt: new Date(provider.nextRunAt) };
  await app.engine.store.write.queueDueRuns([{ ...plan, next: clock.now() }]);
  expect(await app.runs(provider)).toHaveLength(2);
  expect(await app.provider(provider)).toMatchObject({ nextRunAt });
});

test("running everything queues each unpaused provider that can collect, before it answers", async () => {
  await using app = await startApp();
  await using site = await heldSite();
  await app.addProvider("feed", { url: site.url });
  await app.addProvider("feed", { url: site.url }, { paused: true });
  await app.addProvider("manual");
  await app.api("POST", "/runs");
  const { runs } = await app.api("GET", "/status");
  expect(runs.queued + runs.running).toBe(1);
});

test("a provider keeps only its last runs", async () => {
  await using app = await startApp();
  await app.install("quick", 'mode: "scheduled", collect: () => []');
  const provider = await app.addProvider("quick");
  for (let count = 0; count < 53; count++) await app.collect(provider);
  expect(await app.runs(provider)).toHaveLength(50);
});
