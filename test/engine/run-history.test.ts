// What is recorded in a provider's run history and in its runs' logs.
import { expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { startApp } from "../support/app";
import { runSql } from "../support/database";
import { startGate } from "../support/gate";
import { installRecorder } from "../support/recorder";
import { until } from "../support/until";

const logOf = (app, run) => app.list(`/runs/${run.id}/log`);

async function sendHooks(app, provider, count) {
  for (let hook = 0; hook < count; hook++)
    await app.send(new URL(provider.receiveUrl).pathname, { method: "POST", body: "Ping" });
}

test("an import outlasts any number of webhooks, and is trimmed only well after its end", async () => {
  await using app = await startApp();
  const provider = await app.addProvider("incoming-webhook");
  // The import is started directly in the store, so that it stays running. A real file would have to be huge to outlast
  // the webhooks on every machine.
  const { write } = app.engine.store;
  const runId = await write.startImport(provider.id);
  await sendHooks(app, provider, LIMITS.runsKept + 5);
  expect(await app.api("GET", `/runs/${runId}`)).toMatchObject({ status: "running" });

  expect(await write.finishRun({ runId, failures: 0, log: [] })).toBe(true);
  await sendHooks(app, provider, 2);
  expect(await app.api("GET", `/runs/${runId}`)).toMatchObject({ status: "succeeded" });

  await sendHooks(app, provider, LIMITS.runsKept + 1);
  expect(await app.runs(provider)).toHaveLength(LIMITS.runsKept);
});

test("the end of an import does not hide that the provider began to fail meanwhile", async () => {
  await using app = await startApp();
  await app.install("broken", 'mode: "manual", receive() { throw new Error("Down"); }');
  const provider = await app.addProvider("broken");
  const runId = await app.engine.store.write.startImport(provider.id);
  await sendHooks(app, provider, 2);
  await app.engine.store.write.finishRun({ runId, failures: 0, log: [] });
  expect(await app.provider(provider)).toMatchObject({ failures: 2, lastError: "Down" });
});

test("fields that items do not have are one warning, wherever in the run they occur", async () => {
  await using app = await startApp();
  await app.install(
    "stray",
    `mode: "scheduled", async collect({ emit }) {
      await emit([{ title: "Fine", unset: undefined }, { title: "A", link: "https://example.com" }, { title: "B", colour: "red" }]);
      return [{ title: "C", link: "https://example.com/c" }];
    }`,
  );
  const run = await app.collect(await app.addProvider("stray"));
  expect(run).toMatchObject({ status: "succeeded", stored: 4 });
  expect(await logOf(app, run)).toMatchObject([
    { level: "warn", message: expect.stringContaining('no field "link" (did you mean "url"?) or "colour", so') },
  ]);
});

test("a log that is cut says so, at its start and at its end", async () => {
  await using app = await startApp();
  await app.install(
    "talker",
    'mode: "scheduled", collect({ log }) { for (let line = 1; line <= 1500; line++) log(line); }',
  );
  const log = await logOf(app, await app.collect(await app.addProvider("talker")));
  expect(log.slice(0, 2)).toMatchObject([{ message: expect.stringMatching(/^802 earlier lines/) }, { message: "803" }]);
  expect(log.at(-1)).toMatchObject({ level: "warn", message: expect.stringContaining("over 1000 lines in 10 s") });
});

test("a listener's first items alert, and a first run whose emits alert nobody says so once", async () => {
  await using app = await startApp();
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  await app.api("POST", "/mappings", { displayId: (await app.addDisplay("recorder")).id });
  const emits = (title) => `for (const key of ["a", "b"]) await emit([{ key, title: "${title}" }]);`;
  await app.install("digger", `mode: "background", async collect({ emit }) { ${emits("Dug")} }`);
  await app.install("ear", `mode: "manual", async listen({ emit }) { ${emits("Heard")} await forever; }`);

  const run = await app.collect(await app.addProvider("digger"));
  expect(await logOf(app, run)).toMatchObject([{ message: expect.stringContaining("alert nobody") }]);
  await app.addProvider("ear");
  await expect.poll(recorder.titles).toEqual(["Heard", "Heard"]);
});

test("while the end of a run cannot be stored, the server's log gives the cause", async () => {
  await using app = await startApp();
  await using gate = await startGate();
  await app.install("waiter", `mode: "scheduled", async collect() { ${gate.wait} throw new Error("Down"); }`);
  const run = await app.start(await app.addProvider("waiter"));
  await gate.reached();
  await runSql(app, 'ALTER TABLE "Provider" RENAME COLUMN "reported" TO "away"');
  await gate.open();
  const line = await until("the log", () => app.logged.find(({ msg }) => msg === "A run's end could not be stored"));
  expect(line).toMatchObject({ runId: run.id, err: { message: expect.stringContaining("reported") } });
  await runSql(app, 'ALTER TABLE "Provider" RENAME COLUMN "away" TO "reported"');
  expect(await app.finished(run)).toMatchObject({ error: "Down" });
});

test("a run that is restarted in another worker has the reason in its log", async () => {
  await using app = await startApp();
  await app.install(
    "pair",
    `mode: "scheduled", config: z.object({ bad: z.boolean() }), async collect({ config, state, emit }) {
      if (config.bad) process.exit(4);
      if (state.begun) return;
      state.begun = true;
      await emit([{ title: "Begun" }]);
      await forever;
    }`,
  );
  const run = await app.start(await app.addProvider("pair", { bad: false }));
  await until("its emit", async () => (await app.titles()).length);
  await app.collect(await app.addProvider("pair", { bad: true }));
  await app.finished(run);
  expect(await logOf(app, run)).toMatchObject([{ message: expect.stringMatching(/starts over.*exit code 4/) }]);
});
