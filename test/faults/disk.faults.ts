import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { startApp } from "../support/app";
import { pluginSource, scratchFolder } from "../support/client";
import { runCommand, startServer } from "../support/server";
import { serve } from "../support/site";
import { until } from "../support/until";
import { HEALTHY, inspectDatabase } from "./integrity";

/** Long enough for three attempts at anything that is retried. A fixed wait is needed to show that nothing happens. */
const WATCH_MS = 6500;

/** Mounts a small file system that a test can fill up. Returns undefined if this user is not allowed to mount. */
function smallDisk(folder) {
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=48m", "tmpfs", folder]).status !== 0) return undefined;
  onTestFinished(() => void execFileSync("umount", ["--lazy", folder]));
  const ballast = join(folder, "ballast");
  return {
    fill: () => expect(() => writeFileSync(ballast, Buffer.alloc(49 * 2 ** 20))).toThrow(/ENOSPC/),
    free: () => rmSync(ballast),
  };
}

/** Simulates a disk quota by limiting the size of the server's files. Unlike mounting, this needs no privileges. */
function fileSizeLimit() {
  if (spawnSync("prlimit", ["--version"]).status !== 0) return undefined;
  const limit = (server, size) => execFileSync("prlimit", [`--pid=${server.pid()}`, `--fsize=${size}:`]);
  return { fill: (server) => limit(server, 0), free: (server) => limit(server, "unlimited") };
}

const cpuMs = async (server) => 1000 * (await server.metrics()).process_cpu_seconds_total;

const counter = (version) => `mode: "scheduled", collect: ({ state }) =>
  [{ key: crypto.randomUUID(), title: String((state.cursor = (state.cursor ?? 0) + 1)), data: { version: ${version} } }]`;

test.for([
  ["a full disk", smallDisk],
  ["a limit on file size", fileSizeLimit],
])(
  "%s causes clear errors, keeps reads working, does not flood the log, and needs no restart",
  async ([, make], { skip }) => {
    const folder = scratchFolder();
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const disk = make(folder) ?? skip("this machine does not allow it");
    await using server = await startServer({ dataDir: join(folder, "data") });
    let answerWebhook;
    const mayAnswer = new Promise((resolve) => {
      answerWebhook = resolve;
    });
    await using webhook = await serve((_, response) => mayAnswer.then(() => response.end()));
    const [notes, filler] = [await server.addProvider("manual"), await server.addProvider("manual")];
    await server.map(notes, await server.addDisplay("webhook", { url: webhook.url }));
    await server.install("counter", counter(1));
    const provider = await server.addProvider("counter", {}, { schedule: "1s" });
    server.writePlugin("_edit.mjs", pluginSource("counter", counter(2)));
    using stream = await server.watch();
    await server.post(notes, [{ title: "Before" }]);
    await until("a delivery to be under way", () => webhook.requests.length);

    disk.fill(server);
    // Writes still succeed until the free space inside the database's files is used up.
    let [acknowledged, refusal] = [0, undefined];
    const post = (text) =>
      server.post(filler, [{ text }]).then(
        () => void acknowledged++,
        (error) => error,
      );
    for (const text of ["large ".repeat(500_000), "small"]) refusal = await until("a refusal", () => post(text));
    expect(refusal).toMatchObject({ status: 507, message: expect.stringMatching(/disk.* full/) });
    await until("the smallest write to fail", () =>
      server.api("PATCH", `/providers/${notes.id}`, { name: crypto.randomUUID() }).then(() => false, Boolean),
    );
    answerWebhook();
    renameSync(join(server.dataDir, "plugins/_edit.mjs"), join(server.dataDir, "plugins/counter.mjs"));

    const [logged, spent] = [server.output().length, await cpuMs(server)];
    await sleep(WATCH_MS);
    expect((await cpuMs(server)) - spent).toBeLessThan(WATCH_MS / 4);
    expect(server.output().slice(logged).split("\n").length).toBeLessThan(8);
    expect(server.output()).toMatch(/"level":"error".*disk.* full/);
    expect(webhook.requests).toHaveLength(1);
    expect(await server.titles({ q: "before" })).toEqual(["Before"]);
    expect(
      (await server.api("POST", "/sql", { query: "SELECT count(*) FROM items WHERE title = 'Before'" })).rows,
    ).toEqual([[1]]);
    for (const path of ["/healthz", "/metrics", "/"]) expect((await server.request(path)).status, path).toBe(200);

    disk.free(server);
    expect(await server.post(notes, [{ title: "After" }])).toEqual({ stored: 1 });
    await expect.poll(() => stream.titles()).toContain("After");
    await until("the edited plugin to collect", async () => (await server.items(provider))[0]?.data.version === 2);
    await until("the second delivery", () => webhook.requests.length > 1);
    expect(webhook.requests.map(({ body }) => JSON.parse(body).items[0].title)).toEqual(["Before", "After"]);
    const numbers = (await server.titles({ provider: provider.id })).reverse();
    expect(numbers).toEqual(numbers.map((_, index) => String(index + 1)));
    expect(await server.titles({ provider: filler.id })).toHaveLength(acknowledged);
    expect(inspectDatabase(server.dataDir)).toEqual(HEALTHY);
  },
);

test("a backup onto a full disk says so, and leaves no file that could be mistaken for a backup", async ({ skip }) => {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const disk = smallDisk(folder) ?? skip("this machine does not allow it");
  await using app = await startApp();
  disk.fill();
  const { code, stderr } = await runCommand(["backup", folder], { env: { INFOAGG_DATA_DIR: app.dataDir } });
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/^No backup was written.*disk is full/) });
  expect(readdirSync(folder)).toEqual(["ballast"]);
});
