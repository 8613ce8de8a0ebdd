// Tests two calls that change a plugin's saved state at the same time: a provider's listener and a request to that
// provider, or a display's delivery and a test send.
import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { runSql } from "../support/database";
import { fakeClock } from "../support/fake-clock";
import { startGate } from "../support/gate";
import { until } from "../support/until";

const hook = (app, provider, body = "") => app.send(new URL(provider.receiveUrl).pathname, { method: "POST", body });
const stateOf = async (app, table, { id }) =>
  JSON.parse((await runSql(app, `SELECT state FROM "${table}" WHERE id = ${id}`))[0].state);

/**
 * Sends a test to a display while a delivery to it is in progress, and returns the display. `changeState` is source
 * code that the plugin runs in both calls, first for the test and then for the delivery.
 */
async function sendTestDuringDelivery(app, changeState) {
  await using gate = await startGate();
  await app.install(
    "keeper",
    `async onItems([item], { state }) { if (item.id) { ${gate.wait} } ${changeState} }`,
    "Display",
  );
  const notes = await app.addProvider("manual");
  const display = await app.addDisplay("keeper");
  await app.map(notes, display);
  await app.post(notes, [{ key: "note", title: "Slow" }]);
  await gate.reached();
  await app.api("POST", `/displays/${display.id}/test`);
  await gate.open();
  await app.idle();
  return display;
}

test("a listener that emits constantly and a stream of requests both keep every change", async () => {
  await using app = await startApp();
  await app.install(
    "both",
    `mode: "manual",
    async listen({ state, emit }) {
      const counts = (state.counts ??= {});
      const queue = (state.queue ??= []);
      for (;;) {
        counts.ticks = (counts.ticks ?? 0) + 1;
        await emit(queue.splice(0, 1).map((title) => ({ key: crypto.randomUUID(), title })));
      }
    },
    receive(_, { state }) {
      state.counts.requests = (state.counts.requests ?? 0) + 1;
      state.queue.push("Job " + state.counts.requests);
    }`,
  );
  const provider = await app.addProvider("both");
  await until("the listener", async () => (await stateOf(app, "Provider", provider)).counts);
  for (let request = 0; request < 20; request++) expect((await hook(app, provider)).status).toBe(200);

  const jobs = Array.from({ length: 20 }, (_, index) => `Job ${20 - index}`);
  await expect.poll(() => app.titles({ provider: provider.id })).toEqual(jobs);
  expect(await stateOf(app, "Provider", provider)).toMatchObject({ counts: { requests: 20 }, queue: [] });
});

test("a listener that emits nothing still sees what a request stored, deleted and rotated", async () => {
  await using app = await startApp();
  await app.install(
    "watcher",
    `mode: "manual", config: z.object({ token: secret() }),
    async listen({ state, config, emit }) {
      state.topics = { old: true };
      await emit([]);
      const { topics } = state;
      topics.unsaved = true;
      while (!topics.new || config.token === "first-token") await sleep(10);
      await emit([{ title: Object.keys(topics).sort() + " " + config.token }]);
      await forever;
    },
    async receive(_, { state, updateConfig }) {
      state.topics = { new: true };
      await updateConfig({ token: "second-token" });
    }`,
  );
  const provider = await app.addProvider("watcher", { token: "first-token" });
  await until("the listener", async () => (await stateOf(app, "Provider", provider)).topics);
  await hook(app, provider);
  await expect.poll(() => app.titles()).toEqual(["new,unsaved second-token"]);
  expect(await stateOf(app, "Provider", provider)).toEqual({ topics: { new: true, unsaved: true } });
});

test("a slow request keeps what the listener stored meanwhile, and its log names a value that both changed", async () => {
  await using app = await startApp();
  await using listener = await startGate();
  await using request = await startGate();
  await app.install(
    "rivals",
    `mode: "manual",
    async listen({ state, emit }) { ${listener.wait} Object.assign(state, { cursor: 7, last: "listen" }); await emit([]); await forever; },
    async receive(_, { state }) { ${request.wait} Object.assign(state, { calls: 1, last: "receive" }); }`,
  );
  const provider = await app.addProvider("rivals");
  const answer = hook(app, provider);
  await request.reached();
  await listener.open();
  await until("the listener's emit", async () => (await stateOf(app, "Provider", provider)).cursor);
  await request.open();
  await answer;

  expect(await stateOf(app, "Provider", provider)).toEqual({ cursor: 7, calls: 1, last: "receive" });
  const received = (await app.runs(provider)).find(({ status }) => status === "succeeded");
  expect(await app.list(`/runs/${received.id}/log`)).toMatchObject([
    { level: "warn", message: expect.stringContaining('changed "last" in its state at the same time') },
  ]);
});

test("a request that succeeds does not hide that the listener is failing", async () => {
  await using app = await startApp({ clock: fakeClock() });
  await app.install("deaf", 'mode: "manual", async listen() { throw new Error("No line"); }, receive: () => []');
  const provider = await app.addProvider("deaf");
  await expect.poll(() => app.provider(provider)).toMatchObject({ failures: 1 });
  expect((await hook(app, provider)).status).toBe(200);
  expect(await app.provider(provider)).toMatchObject({ health: "failing", failures: 1, lastError: "No line" });
});

test("a test send during a delivery keeps its change of the display's state, and so does the delivery", async () => {
  await using app = await startApp();
  const display = await sendTestDuringDelivery(app, "state.threads = { [item.key]: true };");
  expect(await stateOf(app, "Display", display)).toEqual({ threads: { test: true, note: true } });
});

test("a listener's references to the elements of a list stay valid when a request changes that list", async () => {
  await using app = await startApp();
  await app.install(
    "jobs",
    `mode: "manual",
    async listen({ state, emit }) {
      state.jobs = [{ name: "done" }, { name: "slow" }, { name: "slow" }];
      await emit([]);
      const [, first, second] = state.jobs;
      while (state.jobs.at(-1).name !== "new") await sleep(10);
      first.page = 2;
      state.jobs.splice(state.jobs.indexOf(second), 1);
      await emit([{ title: "Through" }]);
      await forever;
    },
    receive(_, { state }) { state.jobs.shift(); state.jobs.push({ name: "new" }); }`,
  );
  const provider = await app.addProvider("jobs");
  await until("the listener", async () => (await stateOf(app, "Provider", provider)).jobs);
  await hook(app, provider);
  await expect.poll(() => app.titles()).toEqual(["Through"]);
  expect(await stateOf(app, "Provider", provider)).toEqual({ jobs: [{ name: "slow", page: 2 }, { name: "new" }] });
});

const LARGE = '"x".repeat(1_200_000)';

test("a request whose state does not fit beside the listener's is refused, and later requests work", async () => {
  await using app = await startApp();
  await using listener = await startGate();
  await using request = await startGate();
  await app.install(
    "hoarders",
    `mode: "manual",
    async listen({ state, emit }) { ${listener.wait} state.heard = ${LARGE}; await emit([]); await forever; },
    async receive(request, { state }) { if (await request.text()) { ${request.wait} state.received = ${LARGE}; } }`,
  );
  const provider = await app.addProvider("hoarders");
  const answer = hook(app, provider, "Large");
  await request.reached();
  await listener.open();
  await until("the listener's emit", async () => (await stateOf(app, "Provider", provider)).heard);
  await request.open();

  const refusal = await answer;
  expect((await hook(app, provider)).status).toBe(200);
  expect([refusal.status, await refusal.text()]).toEqual([503, expect.stringContaining("at most 2 MB")]);
  expect(Object.keys(await stateOf(app, "Provider", provider))).toEqual(["heard"]);
});

test("a delivery whose state does not fit beside a test send's replaces it, and the log says so", async () => {
  await using app = await startApp();
  const display = await sendTestDuringDelivery(app, `state[item.key] = ${LARGE};`);
  expect(Object.keys(await stateOf(app, "Display", display))).toEqual(["note"]);
  await until("the warning", () => app.logged.some(({ msg }) => /at most 2 MB/.test(msg)));
});
