import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { installRecorder } from "../support/recorder";
import { runCommand } from "../support/server";
import { serve } from "../support/site";
import { until } from "../support/until";
import { startCluster } from "./nodes";

let cluster;
beforeAll(async () => {
  cluster = await startCluster(["web", "web", "worker", "worker"], { env: { INFOAGG_CONCURRENCY: "4" } });
  await cluster.install(
    "counter",
    `mode: "manual", async listen({ emit, state, signal }) {
      while (!signal.aborted) {
        await emit([{ key: crypto.randomUUID(), title: String((state.count = (state.count ?? 0) + 1)) }]);
        await sleep(100);
      }
    }`,
  );
});
afterAll(() => cluster.close());

const listening = (provider) =>
  until("a listener", async () => {
    const run = (await cluster.runs(provider)).find(({ status }) => status === "running");
    return run?.stored && { run, node: await cluster.ownerOf("Run", run.id) };
  });

const numbersOf = async (provider) =>
  (await cluster.items(provider)).sort((a, b) => a.id - b.id).map(({ title }) => title);
const upTo = (length) => Array.from({ length }, (_, index) => String(index + 1));
const pause = ({ id }) => cluster.api("PATCH", `/providers/${id}`, { paused: true });

test("a worker serves only /healthz and /metrics", async () => {
  const statuses = ["/healthz", "/metrics", "/", "/api/v1/status"].map(
    async (path) => (await cluster.workers[0].request(path)).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 200, 404, 404]);
});

test("a node with another secret, or none, refuses to start and says why", async () => {
  const [{ settings }] = cluster.workers;
  const start = (INFOAGG_SECRET) => runCommand(["serve"], { env: { ...settings, PORT: "0", INFOAGG_SECRET } });
  expect(await start("another")).toMatchObject({ code: 1, stderr: expect.stringContaining("INFOAGG_SECRET differs") });
  expect(await start("")).toMatchObject({ code: 1, stderr: expect.stringContaining("INFOAGG_SECRET is not set") });
});

test("one node's setup link works on another node, and the resulting session works on both", async () => {
  const [first, second] = cluster.web;
  const setup = new URL(await first.setupLink()).searchParams.get("setup");
  const chosen = await second.send("/api/trpc/auth.setup", {
    method: "POST",
    headers: { "content-type": "application/json", origin: second.url },
    body: JSON.stringify({ token: setup, password: "correct horse battery" }),
  });
  expect(chosen.status).toBe(200);
  const headers = { cookie: chosen.headers.get("set-cookie").split(";")[0] };
  for (const node of cluster.web) expect((await node.send("/api/v1/status", { headers })).status).toBe(200);
  expect(await first.query("devices.publicKey")).toEqual(await second.query("devices.publicKey"));
});

test("each due run starts once, on one of the workers, and no provider overlaps itself", async () => {
  const [open, overlaps] = [new Set(), []];
  await using site = await serve(async ({ url }, response) => {
    if (open.has(url)) overlaps.push(url);
    open.add(url);
    await sleep(300);
    open.delete(url);
    response.end();
  });
  await cluster.install(
    "caller",
    `mode: "scheduled", config: z.object({ url: z.string() }),
    async collect({ config, fetch }) { await fetch(config.url); }`,
  );
  const providers = await Promise.all(
    upTo(12).map((name) => cluster.addProvider("caller", { url: `${site.url}/${name}` }, { schedule: "2s" })),
  );
  const owners = new Set();
  await until("both workers to have run something, and each provider twice", async () => {
    const runs = await Promise.all(providers.map(cluster.runs));
    for (const [run] of runs) if (run?.startedAt) owners.add(await cluster.ownerOf("Run", run.id));
    return owners.size > 1 && runs.every((each) => each.length > 2);
  });
  for (const provider of providers) await pause(provider);
  await cluster.idle();

  expect([...owners].every((node) => cluster.workers.includes(node))).toBe(true);
  expect(overlaps).toEqual([]);
  for (const [index, provider] of providers.entries()) {
    const started = (await cluster.runs(provider)).filter(({ startedAt }) => startedAt);
    expect(site.requests.filter(({ url }) => url === `/${index + 1}`)).toHaveLength(started.length);
  }
});

test("a run is cancelled through any web node, and the next starts only when its plugin has stopped", async () => {
  await using site = await serve((_, response) => response.end());
  await cluster.install(
    "lingering",
    `mode: "background", async collect({ signal }) {
      // The context's fetch stops working when the run is cancelled, so this uses node:http.
      const { get } = await import("node:http");
      const tell = (path) => new Promise((resolve) => get("${site.url}" + path, (answer) => answer.resume().on("end", resolve)));
      await Promise.all([tell("/start"), new Promise((resolve) => signal.addEventListener("abort", resolve))]);
      await sleep(300);
      await tell("/end");
    }`,
  );
  const provider = await cluster.addProvider("lingering");
  let run = await cluster.start(provider);
  for (let round = 1; round <= 4; round++) {
    await until("it to start", () => site.requests.filter(({ url }) => url === "/start").length === round);
    await cluster.api("POST", `/runs/${run.id}/cancel`);
    if (round < 4) run = await cluster.start(provider);
  }
  await until("the last to end", () => site.requests.length === 8);
  expect(site.requests.map(({ url }) => url).join("")).toBe("/start/end".repeat(4));
});

test.each([
  ["SIGTERM", "releases its listener and deliveries"],
  ["SIGKILL", "has its listener and deliveries taken over"],
])("a worker that gets %s %s, with nothing lost or duplicated", async (signal) => {
  await using recorder = await installRecorder(cluster, { id: `recorder-${signal.toLowerCase()}` });
  const provider = await cluster.addProvider("counter", {}, { paused: true });
  const display = await cluster.addDisplay(`recorder-${signal.toLowerCase()}`);
  await cluster.map(provider, display);
  await cluster.api("PATCH", `/providers/${provider.id}`, { paused: false });

  for (const table of ["Run", "Display"]) {
    const { run } = await listening(provider);
    const id = table === "Run" ? run.id : display.id;
    const owner = await until("an owner", () => cluster.ownerOf(table, id));
    await owner.stop(signal);
    // The other nodes have not had time to notice that the stopped node has gone, so it must have cancelled the run
    // itself.
    if (signal === "SIGTERM" && table === "Run")
      expect((await cluster.api("GET", `/runs/${id}`)).status).toBe("cancelled");
    const delivered = recorder.calls.length;
    await until("the other worker to go on", () => recorder.calls.length > delivered + 5, 60);
    await owner.boot();
  }
  await pause(provider);
  await cluster.idle();

  const stored = await numbersOf(provider);
  expect(stored).toEqual(upTo(stored.length));
  const batches = new Map(recorder.calls.map(({ deliveryId, items }) => [deliveryId, items.map(({ title }) => title)]));
  expect([...batches.values()].flat()).toEqual(stored);
});

test("a node that lacks a plugin says so", async () => {
  const bare = await cluster.add("all", { plugins: false });
  const counter = (await bare.list("/plugins")).find(({ id }) => id === "counter");
  expect(counter.error).toMatch(/missing/);
  await until("the log line", () => /counter.*missing|missing.*counter/.test(bare.output()));
});
