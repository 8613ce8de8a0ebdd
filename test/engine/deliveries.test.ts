import { expect, test } from "vitest";
import { Intake } from "@/server/intake/intake";
import { LIMITS } from "@/server/model/limits";
import { startApp } from "../support/app";
import { expectDoubling } from "../support/back-off";
import { runSql } from "../support/database";
import { DAY, fakeClock, MINUTE } from "../support/fake-clock";
import { startPushService } from "../support/push-service";
import { installRecorder } from "../support/recorder";
import { until } from "../support/until";

async function mapped(app, plugin = "recorder") {
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay(plugin)];
  await app.map(notes, display);
  return { notes, display };
}

const waiting = (app, display, clock) =>
  until("a wait", async () => {
    const { nextAttemptAt } = await app.display(display);
    return new Date(nextAttemptAt) > clock.now() && nextAttemptAt;
  });

test("a display gets what arrives after the mapping, whole and in order, and keeps its state", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const [notes, display] = [await app.addProvider("manual"), await app.addDisplay("recorder")];
  await app.post(notes, [{ title: "Before" }]);
  await app.map(notes, display);

  const titles = Array.from({ length: 250 }, (_, index) => String(index));
  await app.post(
    notes,
    titles.map((title) => ({ title, html: "<p onclick=x>Body</p>" })),
  );
  await app.idle();
  expect(recorder.titles()).toEqual(titles);
  expect(recorder.calls.map(({ count }) => count)).toEqual([1, 2, 3]);
  expect(recorder.calls[0].items[0].html).toBe("<p>Body</p>");
});

test("through an outage and a restart a batch is retried unchanged, with a doubling wait, and nothing overtakes it", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  recorder.status = 500;
  await app.post(notes, [{ title: "First" }]);

  const waits = [];
  for (const title of ["Second", "Third", "Fourth"]) {
    const next = await waiting(app, display, clock);
    waits.push(new Date(next) - clock.now());
    await app.post(notes, [{ title }]);
    clock.set(next);
  }
  const next = await waiting(app, display, clock);
  expect(waits).toEqual([...new Set(waits)].sort((a, b) => a - b));
  expectDoubling(waits, { firstMs: 1000 });
  expect(await app.display(display)).toMatchObject({ backlog: 4, lastError: "Not now" });

  await app.restart();
  recorder.status = 200;
  clock.set(next);
  await app.idle();
  expect(recorder.titles()).toEqual(["First", "Second", "Third", "Fourth"]);
  expect(new Set(recorder.tries.slice(0, 5).map(({ deliveryId, items }) => `${deliveryId} ${items.length}`)).size).toBe(
    1,
  );
  expect(recorder.calls[1].deliveryId).not.toBe(recorder.calls[0].deliveryId);
  expect(await app.display(display)).toMatchObject({ backlog: 0, lastError: null });
});

test("a wait that the plugin requests is honoured, unless the owner says to retry now", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  recorder.status = 429;
  await app.post(notes, [{ title: "Patient" }]);
  expect(new Date(await waiting(app, display, clock)) - clock.now()).toBe(10 * MINUTE);
  recorder.status = 200;
  await app.api("POST", `/displays/${display.id}/retry`);
  await expect.poll(recorder.titles).toEqual(["Patient"]);
});

test("a batch that can never succeed is set aside, visibly, and later ones go on", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  recorder.status = ({ items }) => (items[0].title === "Poison" ? 400 : 200);
  await app.post(notes, [{ title: "Poison" }]);
  await app.idle();
  await app.post(notes, [{ title: "Fine" }]);
  await app.idle();
  expect(recorder.titles()).toEqual(["Fine"]);
  expect(await app.display(display)).toMatchObject({ backlog: 0, setAside: 1 });
  expect(await app.items(await app.system())).toMatchObject([
    { title: "A delivery to recorder was set aside", text: "Never" },
  ]);

  recorder.status = 200;
  await app.api("POST", `/displays/${display.id}/retry`);
  await expect.poll(recorder.titles).toEqual(["Fine", "Poison"]);
});

test("a slow display delays only itself, even beside another of the same plugin", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const [slow, quick] = [await mapped(app), await mapped(app)];
  recorder.status = ({ items }) => (items[0].title === "Slow" ? new Promise(() => {}) : 200);
  await app.post(slow.notes, [{ title: "Slow" }]);
  await until("the slow call", () => recorder.tries.length);
  await app.post(quick.notes, [{ title: "Quick" }]);
  await expect.poll(recorder.titles).toEqual(["Quick"]);
  expect(await app.display(slow.display)).toMatchObject({ backlog: 1, lastError: null });
});

test("a display that alerts gets no backfill, old news or updates; any other gets them all", async () => {
  await using app = await startApp();
  await using alerting = await installRecorder(app, { id: "alerting", manifest: "alerts: true," });
  await using plain = await installRecorder(app);
  await app.install(
    "news",
    `mode: "scheduled", async collect({ state, emit }) {
      if (!state.begun) return (state.begun = true), [{ key: "a", title: "first run" }];
      await emit([{ title: "declared" }], { backfill: true });
      return [{ key: "a", title: "update" }, { title: "old", publishedAt: "2020-01-01" }, { title: "news", publishedAt: new Date() }];
    }`,
  );
  const provider = await app.addProvider("news");
  for (const plugin of ["alerting", "recorder"]) await app.map(provider, await app.addDisplay(plugin));
  for (let round = 0; round < 2; round++) {
    await app.collect(provider);
    await app.idle();
  }
  expect(alerting.titles()).toEqual(["news"]);
  expect(plain.titles()).toEqual(["first run", "declared", "old", "news", "update"]);
});

test("pending deliveries wait while the plugin is unregistered", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  await app.api("DELETE", "/plugins/recorder/registration");
  await app.post(notes, [{ title: "Waiting" }]);
  expect(await app.display(display)).toMatchObject({
    backlog: 1,
    lastError: expect.stringContaining("not registered"),
  });
  await app.api("PUT", "/plugins/recorder/registration");
  await expect.poll(recorder.titles).toEqual(["Waiting"]);
  expect(recorder.tries).toHaveLength(1);
});

test("the console display logs items, and the progress of mapped providers only", async () => {
  await using app = await startApp();
  await app.install(
    "steps",
    'mode: "background", async collect({ status, emit }) { status({ percent: 50, message: "Half" }); await emit([{ title: "Found" }]); await forever; }',
  );
  const [other, provider] = [
    await app.addProvider("steps", {}, { name: "Other" }),
    await app.addProvider("steps", {}, { name: "Dig" }),
  ];
  await app.map(provider, await app.addDisplay("console"));
  await app.start(other);
  await app.start(provider);
  await expect
    .poll(() => new Set(app.logged.map(({ msg }) => msg)))
    .toEqual(new Set(["[Dig] 50% Half", "[Dig] Found"]));
});

test("in a rejected batch, only the item that causes it is set aside, and the rest keep their order", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  recorder.status = ({ items }) => (items.length > 4 || items.some(({ title }) => title === "7") ? 400 : 200);
  const titles = Array.from({ length: 12 }, (_, index) => String(index));
  await app.post(
    notes,
    titles.map((title) => ({ title })),
  );
  await app.idle();
  expect(recorder.titles()).toEqual(titles.filter((title) => title !== "7"));
  expect(new Set(recorder.tries.map(({ deliveryId }) => deliveryId)).size).toBe(recorder.tries.length);
  expect(await app.list(`/displays/${display.id}/set-aside`)).toMatchObject([
    { size: 1, titles: ["7"], error: "Never" },
  ]);
});

const noticesOf = async (app) => (await app.items(await app.system())).map(({ title }) => title);

test("a successful delivery starts the display's count of failures again", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  async function deliverAfter(failures) {
    recorder.status = 500;
    await app.post(notes, [{ title: `After ${failures}` }]);
    for (let failure = 1; failure <= failures; failure++) {
      const next = await waiting(app, display, clock);
      if (failure === failures) recorder.status = 200;
      clock.set(next);
    }
    await app.idle();
  }

  await deliverAfter(7);
  await deliverAfter(1);
  expect(await noticesOf(app)).toEqual([]);
  await deliverAfter(8);
  expect(await noticesOf(app)).toEqual(["recorder is failing"]);
});

test("large items are delivered in batches of about a megabyte", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const { notes } = await mapped(app);
  await app.post(notes, Array(5).fill({ title: "Large", text: "word ".repeat(80_000) }));
  await app.idle();
  expect(recorder.calls.map(({ items }) => items.length)).toEqual([2, 2, 1]);
});

test("further set-aside batches are reported once a day, and a set-aside notice is never reported", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await using recorder = await installRecorder(app);
  const { notes, display } = await mapped(app);
  recorder.status = 400;
  async function noticesAfterPostingTo(provider) {
    const items = await new Intake({ origin: "posted" }).takeAll([{ title: "Refused" }]);
    await app.engine.store.write.storePosted({ providerId: provider.id, items });
    await app.idle();
    return (await noticesOf(app)).filter((title) => title.endsWith("set aside")).length;
  }

  expect(await noticesAfterPostingTo(notes)).toBe(1);
  expect(await noticesAfterPostingTo(notes)).toBe(1);
  clock.advance(DAY);
  expect(await noticesAfterPostingTo(notes)).toBe(2);
  await app.api("DELETE", `/displays/${display.id}/set-aside`);
  expect(await noticesAfterPostingTo(notes)).toBe(3);

  const system = await app.system();
  await app.map(system, display);
  clock.advance(DAY);
  expect(await noticesAfterPostingTo(system)).toBe(3);
});

test("the owner is notified when the oldest set-aside batches are deleted to make room", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app);
  const { notes } = await mapped(app);
  recorder.status = 400;
  await app.post(notes, [{ title: "Refused" }]);
  await app.idle();
  await runSql(
    app,
    `WITH RECURSIVE many (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM many WHERE n < ${LIMITS.deadLettersKept})
    INSERT INTO "Delivery" ("displayId", "itemIds", size, bytes, "setAside", "createdAt")
    SELECT "displayId", "itemIds", size, bytes, true, "createdAt" FROM many, "Delivery"`,
  );
  await app.engine.store.write.pruneHistory();
  expect(await noticesOf(app)).toContain("The oldest deliveries set aside for recorder were discarded");
});

test("an edit that takes onItems out of a plugin sets its backlog aside, to be sent once it is back", async () => {
  await using app = await startApp({ clock: fakeClock() });
  await app.install("recorder", 'onItems() { throw new Error("Not now"); }', "Display");
  const { notes, display } = await mapped(app);
  await app.post(notes, [{ title: "Waiting" }]);
  await expect.poll(() => app.display(display)).toMatchObject({ lastError: "Not now" });

  await app.install("recorder", "onitems() {}, onStatus() {}", "Display");
  const kept = { backlog: 0, setAside: 1, lastError: expect.stringContaining("onItems function") };
  expect(await app.display(display)).toMatchObject(kept);
  expect(await noticesOf(app)).toEqual(["The backlog of recorder was set aside"]);
  await app.api("POST", `/displays/${display.id}/retry`);
  await app.idle();
  expect(await app.display(display)).toMatchObject(kept);

  await using recorder = await installRecorder(app);
  await app.api("POST", `/displays/${display.id}/retry`);
  await expect.poll(recorder.titles).toEqual(["Waiting"]);
});

test.each([
  [410, "a delivery"],
  [404, "a test send"],
])("a device that gets %i during %s shows an error, is reported once, and misses nothing", async (status, during) => {
  const clock = fakeClock(new Date());
  await using app = await startApp({ clock });
  await using service = await startPushService();
  const subscribe = async () => service.subscribe(await app.query("devices.publicKey"));
  const device = await app.mutate("devices.enable", { name: "Phone", subscription: await subscribe() });
  const notes = await app.addProvider("manual");
  await app.map(notes, device);
  const dropped = { lastError: expect.stringContaining("Its push service dropped this device") };

  service.refusals.push({ status });
  if (during === "a test send") {
    await expect(app.api("POST", `/displays/${device.id}/test`)).rejects.toThrow("has unsubscribed");
    expect(await app.display(device)).toMatchObject(dropped);
  }
  await app.post(notes, [{ title: "Gale warning" }]);
  clock.advance(MINUTE);
  for (let failures = 1; failures < 10; failures++) clock.set(await waiting(app, device, clock));
  await waiting(app, device, clock);
  expect(await app.display(device)).toMatchObject({ ...dropped, backlog: 1 });
  expect(await noticesOf(app)).toEqual(["Phone no longer gets notifications"]);

  const enabled = await app.mutate("devices.enable", { id: device.id, subscription: await subscribe() });
  expect(enabled.lastError).toBeNull();
  await app.idle();
  expect(service.messages).toMatchObject([{ payload: { title: "Gale warning" } }]);
});

test("the owner is notified when an expired device's batch is set aside, since re-enabling it does not send that batch", async () => {
  const clock = fakeClock(new Date());
  await using app = await startApp({ clock });
  await using service = await startPushService();
  const subscription = await service.subscribe(await app.query("devices.publicKey"));
  const device = await app.mutate("devices.enable", { name: "Phone", subscription });
  const notes = await app.addProvider("manual");
  await app.map(notes, device);
  service.refusals.push({ status: 410 });
  await app.post(notes, [{ title: "Gale warning" }]);
  clock.advance(MINUTE);
  for (let failures = 1; failures < 8; failures++) clock.set(await waiting(app, device, clock));
  await waiting(app, device, clock);
  clock.advance(4 * DAY);
  await expect.poll(() => app.display(device)).toMatchObject({ backlog: 0, setAside: 1 });
  expect(await noticesOf(app)).toEqual(["A delivery to Phone was set aside", "Phone no longer gets notifications"]);
});
