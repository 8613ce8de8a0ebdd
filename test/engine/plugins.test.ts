import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { pluginSource } from "../support/client";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const listed = async (wanted) => (await app.list("/plugins")).find(({ id, file }) => id === wanted || file === wanted);
const giving = (title) => `mode: "scheduled", collect: () => [{ title: ${JSON.stringify(title)} }]`;
const remove = (file) => rmSync(join(app.dataDir, "plugins", file), { recursive: true });

test("built-ins start registered", async () => {
  expect(await listed("feed")).toMatchObject({ kind: "provider", mode: "scheduled", builtIn: true, registered: true });
});

test.each([
  ["a TypeScript file", "typed", { "typed.ts": `const n: number = 1;\n${pluginSource("typed", giving("x"))}` }],
  [
    "a plain object with no import",
    "bare",
    {
      "bare.js": `export default { kind: "provider", id: "bare", name: "Bare", version: "1", description: "", ${giving("x")} };`,
    },
  ],
  [
    "a CommonJS file",
    "old",
    {
      "old.js": `require("node:os"); module.exports = { kind: "provider", id: "old", name: "Old", version: "1", description: "", ${giving("x")} };`,
    },
  ],
  [
    "a package folder with its own packages",
    "packed",
    {
      "packed/package.json": '{ "main": "lib/main.js" }',
      "packed/lib/main.js": `import word from "word";\n${pluginSource("packed", 'mode: "scheduled", collect: () => [{ title: word }]')}`,
      "packed/node_modules/word/index.js": 'module.exports = "x";',
    },
  ],
])("%s is found with no restart, and collects only once registered", async (_, id, files) => {
  for (const [file, source] of Object.entries(files)) app.writePlugin(file, source);
  expect(await listed(id)).toMatchObject({ id, builtIn: false, registered: false });
  await expect(app.addProvider(id)).rejects.toThrow(/not registered/);
  await app.api("PUT", `/plugins/${id}/registration`);
  expect(await app.collect(await app.addProvider(id))).toMatchObject({ status: "succeeded", stored: 1 });
});

test.each([
  ["a syntax error", "export default {{", /^bad\.mjs:1:17: Expected/],
  ["no default export", "export const x = 1;", /no plugin as its default export/],
  ["a missing package", 'import "left-pad";', /Could not resolve "left-pad"/],
  ["a bad manifest", pluginSource("Not an id", 'mode: "hourly"'), /id: may hold only.*mode: must be "scheduled"/],
  ["a bad default schedule", pluginSource("bad", `${giving("x")}, schedule: "often"`), /schedule: "often"/],
  ["no collect", pluginSource("bad", 'mode: "scheduled"'), /needs a collect function/],
  ["a built-in's id", pluginSource("feed", giving("x")), /"feed" is already taken by a built-in/],
  ["a throw at import", 'throw new Error("At import");', /At import/],
  ["an exit at import", "process.exit(2);", /exit code 2/],
  ["a loop at import", "for (;;);", /imported.*timed out/],
])("a plugin with %s is listed with the reason, and cannot be registered", async (_, source, reason) => {
  app.writePlugin("bad.mjs", source);
  expect(await listed("bad.mjs")).toMatchObject({ registered: false, error: expect.stringMatching(reason) });
  await expect(app.api("PUT", "/plugins/bad.mjs/registration")).rejects.toMatchObject({ status: 409 });
  remove("bad.mjs");
});

test("a second file cannot take the id of a registered plugin", async () => {
  await app.install("owned", giving("mine"));
  app.writePlugin("a-copy.mjs", pluginSource("owned", giving("theirs")));
  expect(await listed("a-copy.mjs")).toMatchObject({ error: expect.stringContaining("already taken by owned.mjs") });
  expect(await listed("owned")).toMatchObject({ file: "owned.mjs", registered: true });
});

test("a changed file is picked up automatically and marked as changed; a broken or missing one loses nothing", async () => {
  await app.install("changing", giving("one"));
  const [provider, panel] = [await app.addProvider("changing"), await app.addDisplay("list")];
  await app.map(provider, panel);
  await app.collect(provider);

  app.writePlugin("changing.mjs", pluginSource("changing", giving("two")));
  await expect.poll(() => app.engine.registry.find("changing").view.changed).toEqual({ registeredVersion: "1.0.0" });
  await app.collect(provider);
  expect((await app.api("PUT", "/plugins/changing/registration")).changed).toBeUndefined();

  app.writePlugin("changing.mjs", "broken(");
  expect(await listed("changing")).toMatchObject({
    registered: true,
    error: expect.stringContaining("changing.mjs:1"),
  });
  expect(await app.collect(provider)).toMatchObject({
    status: "failed",
    error: expect.stringContaining("does not load"),
  });

  remove("changing.mjs");
  await app.restart();
  expect(await listed("changing")).toMatchObject({ name: "changing", error: expect.stringContaining("missing") });
  expect(await app.api("PATCH", `/providers/${provider.id}`, { name: "Kept" })).toMatchObject({
    name: "Kept",
    health: "unavailable",
  });

  app.writePlugin("renamed.mjs", pluginSource("changing", giving("three")));
  await listed("changing");
  await app.collect(provider);
  expect(await app.titles({ display: panel.id })).toEqual(["three", "two", "one"]);
});

test("unregistering stops a plugin's runs and keeps its items", async () => {
  await app.install(
    "endless",
    'mode: "background", async collect({ emit }) { await emit([{ title: "Kept" }]); await forever; }',
  );
  const provider = await app.addProvider("endless");
  const run = await app.start(provider);
  await expect.poll(() => app.items(provider)).toHaveLength(1);
  await app.api("DELETE", "/plugins/endless/registration");
  expect(await app.finished(run)).toMatchObject({ status: "cancelled" });
  await expect(app.start(provider)).rejects.toThrow(/not registered/);
  expect(await app.items(provider)).toHaveLength(1);
});

test("an upload is listed unregistered, replaces only when asked, and stays inside the plugins folder", async () => {
  const upload = { name: "sent.mjs", base64: btoa(pluginSource("sent", giving("x"))) };
  expect(await app.mutate("plugins.upload", upload)).toMatchObject({ id: "sent", registered: false });
  await expect(app.mutate("plugins.upload", upload)).rejects.toMatchObject({ status: 409 });
  await expect(app.mutate("plugins.upload", { ...upload, name: "../sent.mjs" })).rejects.toThrow(/plain file name/);
  await expect(
    app.mutate("plugins.uploadFolder", { name: "sent", files: [{ path: "../../x.js", base64: "" }] }),
  ).rejects.toThrow(/inside the folder/);
  await app.mutate("plugins.remove", { file: "sent.mjs" });
  expect(await listed("sent")).toBeUndefined();
});
