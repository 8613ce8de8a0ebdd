// Changes that a plugin makes to its own settings, above all rotated tokens.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openSecrets } from "@/server/engine/plugins/secrets";
import { startApp } from "../support/app";
import { pluginSource } from "../support/client";
import { storedText } from "../support/database";
import { startGate } from "../support/gate";
import { runCommand } from "../support/server";
import { until } from "../support/until";

const MASK = "********";
const SETTINGS = "config: z.object({ token: secret(), page: z.number().default(1), size: z.number().default(1) })";
const ROTATE = 'updateConfig({ token: config.token + "+" });';
const CONTEXT = "{ config, updateConfig, signal, log, emit }";

let app;
let plugins = 0;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

async function install(functions, kind = "Provider") {
  const id = `rotating-${++plugins}`;
  await app.install(id, `${SETTINGS}, ${functions}`, kind);
  return id;
}

async function addCollector(body, fields = {}) {
  const id = await install(`mode: "scheduled", previews: true, async collect(${CONTEXT}) { ${body} }`);
  return app.addProvider(id, { token: "old-token" }, fields);
}

async function stored({ id }, kind = "provider") {
  return openSecrets((await app.engine.store.read[kind](id)).config, app.engine.vault).config;
}

test.each([
  ["throws", `await ${ROTATE} throw new Error("Down");`, "Down"],
  ["throws without having awaited it", `${ROTATE} throw new Error("Down");`, "Down"],
  ["ends its process", `${ROTATE} process.exit(3);`, "exit code 3"],
  ["loops until it is killed", `${ROTATE} for (;;);`, "timed out"],
  ["rotates it only when out of time", `signal.onabort = () => { ${ROTATE} }; await forever;`, "timed out"],
])("a rotated token is kept when the plugin %s", async (_, body, error) => {
  const provider = await addCollector(`updateConfig({ page: 2 }); ${body}`, { timeoutSeconds: 2 });
  expect(await app.collect(provider)).toMatchObject({ status: "failed", error: expect.stringContaining(error) });
  // The page setting is not a secret, so it would have been saved only if the run had succeeded.
  expect(await stored(provider)).toEqual({ token: "old-token+", page: 1, size: 1 });
});

test("a token that is rotated after the run has ended is kept", async () => {
  const provider = await addCollector(`signal.onabort = () => { ${ROTATE} }; throw new Error("Down");`);
  await app.collect(provider);
  await expect.poll(() => stored(provider)).toMatchObject({ token: "old-token+" });
});

test("a token that is rotated as its run is cancelled is kept, and the very next run uses it", async () => {
  const provider = await addCollector(
    `await emit([{ key: config.token, title: "Used" }]);
    if (config.token !== "old-token") return;
    await new Promise((resolve) => { signal.onabort = resolve; if (signal.aborted) resolve(); });
    await sleep(400);
    await ${ROTATE}`,
  );
  const run = await app.start(provider);
  await until("its emit", async () => (await app.items(provider)).length);
  await app.api("POST", `/runs/${run.id}/cancel`);
  await app.start(provider);
  await expect.poll(() => app.items(provider)).toMatchObject([{ key: "old-token+" }, { key: "old-token" }]);
});

test("the promise resolves once the token is stored, and the last of many changes is the one that stays", async () => {
  await using gate = await startGate();
  const provider = await addCollector(
    `updateConfig({ page: 2 });
    for (let turn = 0; turn < 300; turn++) updateConfig({ token: "token-" + turn });
    await updateConfig({ token: "last-token", page: 3 });
    ${gate.wait}`,
  );
  const run = await app.start(provider);
  await gate.reached();
  expect(await stored(provider)).toMatchObject({ token: "last-token", page: 3 });
  await gate.open();
  expect(await app.finished(run)).toMatchObject({ status: "succeeded" });
  expect(await stored(provider)).toMatchObject({ token: "last-token", page: 3 });
});

test("neither the old token nor the new one is in the run's log, its error or the database", async () => {
  const provider = await addCollector(
    `const old = config.token + "-with-one-long-start-hunter1";
    updateConfig({ token: old });
    updateConfig({ token: old.replace("hunter1", "swordfish") });
    log(old, config.token);
    throw new Error("Refused " + config.token);`,
  );
  const run = await app.collect(provider);
  expect(run.error).toBe(`Refused ${MASK}`);
  expect((await app.list(`/runs/${run.id}/log`))[0].message).toBe(`${MASK} ${MASK}`);
  expect(await storedText(app)).not.toMatch(/hunter1|swordfish/);
});

test("a listener's and a request's rotated tokens are kept when they fail", async () => {
  const failing = `${ROTATE} throw new PermanentError("Down");`;
  const config = { token: "old-token" };
  const listener = await app.addProvider(
    await install(`mode: "manual", async listen(${CONTEXT}) { ${failing} }`),
    config,
  );
  await expect.poll(() => app.provider(listener)).toMatchObject({ failures: 1 });
  const inbox = await app.addProvider(await install(`mode: "manual", receive(_, ${CONTEXT}) { ${failing} }`), config);
  await app.send(new URL(inbox.receiveUrl).pathname, { method: "POST" });
  for (const provider of [listener, inbox]) expect(await stored(provider)).toMatchObject({ token: "old-token+" });
});

test("a display's rotated token is kept when a test send, a delivery or onStatus fails", async () => {
  const failing = `(_, ${CONTEXT}) { ${ROTATE} throw new PermanentError("Down"); }`;
  const display = await app.addDisplay(await install(`onItems${failing}, onStatus${failing}`, "Display"), {
    token: "old-token",
  });
  await expect(app.api("POST", `/displays/${display.id}/test`)).rejects.toThrow("Down");
  expect(await stored(display, "display")).toMatchObject({ token: "old-token+" });

  const notes = await app.addProvider("manual");
  await app.map(notes, display);
  await app.post(notes, [{ title: "Note" }]);
  await app.idle();
  expect(await stored(display, "display")).toMatchObject({ token: "old-token++" });

  const quiet = await addCollector("");
  await app.map(quiet, display);
  await app.collect(quiet);
  await expect.poll(async () => (await stored(display, "display")).token).toMatch(/^old-token\+{3,}$/);
});

test("the plugin's changes and the owner's edit of another setting are all kept", async () => {
  await using gate = await startGate();
  const provider = await addCollector(`${gate.wait} ${ROTATE} updateConfig({ page: 2 });`);
  const run = await app.start(provider);
  await gate.reached();
  await app.api("PATCH", `/providers/${provider.id}`, { config: { size: 5 } });
  await gate.open();
  await app.finished(run);
  expect(await stored(provider)).toEqual({ token: "old-token+", page: 2, size: 5 });
  expect(await app.list(`/runs/${run.id}/log`)).toEqual([]);
});

test("where the owner edited the same setting, the owner's value stays and the run's log says so", async () => {
  await using gate = await startGate();
  const provider = await addCollector(
    `${gate.wait} await ${ROTATE} await ${ROTATE} updateConfig({ page: 2, size: 2 });`,
  );
  const run = await app.start(provider);
  await gate.reached();
  await app.api("PATCH", `/providers/${provider.id}`, { config: { token: "typed-token", page: 9 } });
  await gate.open();
  await app.finished(run);
  expect(await stored(provider)).toEqual({ token: "typed-token", page: 9, size: 2 });
  expect(await app.list(`/runs/${run.id}/log`)).toMatchObject(
    ["token", "page"].map((name) => ({ level: "warn", message: expect.stringContaining(`"${name}" was not saved`) })),
  );
});

test("a display's change of a setting is kept beside the owner's edit of another", async () => {
  await using gate = await startGate();
  const id = await install(`async onItems(_, ${CONTEXT}) { ${gate.wait} updateConfig({ page: 2 }); }`, "Display");
  const display = await app.addDisplay(id, { token: "old-token" });
  const sending = app.api("POST", `/displays/${display.id}/test`);
  await gate.reached();
  await app.api("PATCH", `/displays/${display.id}`, { config: { size: 5 } });
  await gate.open();
  await sending;
  expect(await stored(display, "display")).toEqual({ token: "old-token", page: 2, size: 5 });
});

test("a change of something that is not a setting is a warning in the run's log", async () => {
  const run = await app.collect(await addCollector("updateConfig({ pgae: 2 }); updateConfig({ pgae: 3 });"));
  expect(await app.list(`/runs/${run.id}/log`)).toMatchObject([
    { level: "warn", message: expect.stringContaining('"pgae", which is not a setting') },
  ]);
});

test("a preview that rotates the stored token gives the provider the new one, even if the preview fails", async () => {
  const provider = await addCollector(`${ROTATE} if (config.page === 2) throw new Error("Refused " + config.token);`);
  const preview = (page) =>
    app.mutate("providers.preview", { plugin: provider.plugin, id: provider.id, config: { token: MASK, page } });
  await expect(preview(2)).rejects.toThrow(/^Refused \*+$/);
  expect(await stored(provider)).toEqual({ token: "old-token+", page: 1, size: 1 });
  expect((await preview(3)).config).toEqual({ token: MASK });
  expect(await stored(provider)).toEqual({ token: "old-token++", page: 1, size: 1 });
});

test("a preview that rotates a typed token gives the form the new one to save, without showing it", async () => {
  const provider = await addCollector(`${ROTATE} if (config.page === 2) throw new Error("Down.");`);
  const preview = (config) => app.mutate("providers.preview", { plugin: provider.plugin, id: provider.id, config });
  const { config } = await preview({ token: "typed-token" });
  expect(JSON.stringify(config)).not.toContain("typed-token");
  expect(await stored(provider)).toMatchObject({ token: "old-token" });
  expect(await stored(await app.addProvider(provider.plugin, config))).toMatchObject({ token: "typed-token+" });
  await expect(preview({ token: "typed-token", page: 2 })).rejects.toThrow(
    "already replaced a secret that you entered",
  );

  const { $sealed } = (await app.engine.store.read.provider(provider.id)).config.token;
  const token = config.token.replace(/[^:]+$/, $sealed);
  await expect(app.addProvider(provider.plugin, { token })).rejects.toThrow("not from a preview");
});

test("trying a plugin that rotates its token and fails prints the new settings", async () => {
  const file = join(app.dataDir, "trial.mjs");
  writeFileSync(
    file,
    pluginSource("trial", `${SETTINGS}, mode: "scheduled", collect(${CONTEXT}) { ${ROTATE} throw 1; }`),
  );
  expect(await runCommand(["plugin", "try", file, "--config", '{"token":"old-token"}'])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('{"token":"old-token+"}'),
  });
});

test.each(["provider", "display"])(
  "a token that is rotated while the owner's edit of a %s is being checked is kept",
  async (kind) => {
    await using gate = await startGate();
    const id = `edited-${kind}`;
    // This makes the plugin rotate its token while the owner's edit is being validated. Validation runs in the same
    // worker process as the waiting call, so `refine` can run the function that the call left in
    // `globalThis.rotations`.
    const settings = `config: z.object({
      login: z.object({ user: z.string(), token: secret() }),
    }).refine(async () => { await globalThis.rotations?.pop()?.(); return true; })`;
    const body = `{
      globalThis.rotations = [() => updateConfig({ login: { ...config.login, token: "new-token" } })];
      ${gate.wait}
    }`;
    const config = { login: { user: "ada", token: "old-token" } };
    let owner;
    let ended;
    if (kind === "provider") {
      await app.install(id, `${settings}, mode: "scheduled", async collect(${CONTEXT}) ${body}`);
      owner = await app.addProvider(id, config);
      ended = app.collect(owner);
    } else {
      await app.install(id, `${settings}, async onItems(_, ${CONTEXT}) ${body}`, "Display");
      owner = await app.addDisplay(id, config);
      ended = app.api("POST", `/displays/${owner.id}/test`);
    }
    await gate.reached();
    await app.api("PATCH", `/${kind}s/${owner.id}`, { config: { login: { user: "grace", token: MASK } } });
    await gate.open();
    await ended;
    expect(await stored(owner, kind)).toEqual({ login: { user: "grace", token: "new-token" } });
  },
);

test("a token that is rotated after its provider went to the trash comes back with the provider", async () => {
  await using gate = await startGate();
  const provider = await addCollector(
    `if (config.token === "rotate-the-other") return globalThis.rotate();
    globalThis.rotate = () => { return ${ROTATE} };
    ${gate.wait}`,
  );
  await app.start(provider);
  await gate.reached();
  await app.api("DELETE", `/providers/${provider.id}`);
  const other = await app.addProvider(provider.plugin, { token: "rotate-the-other" });
  expect(await app.collect(other)).toMatchObject({ status: "succeeded" });
  const [entry] = await app.list("/trash");
  await app.api("POST", `/trash/${entry.id}/restore`);
  expect(await stored(provider)).toMatchObject({ token: "old-token+" });
});
