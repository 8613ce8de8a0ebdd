import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { expectDoubling } from "../support/back-off";
import { fakeClock } from "../support/fake-clock";
import { isAlive } from "../support/server";
import { serve } from "../support/site";
import { until } from "../support/until";

test("a background run holds no pool slot, streams its progress, and can be cancelled", async () => {
  await using app = await startApp({ env: { INFOAGG_CONCURRENCY: "1" } });
  await app.install("quick", 'mode: "scheduled", collect: () => []');
  await app.install(
    "long",
    `mode: "background", reportsProgress: true, async collect({ emit, status, log, signal }) {
      await emit([{ title: "Early" }]);
      status({ percent: 40, message: "Digging" });
      log("So far so good");
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
      log("Winding up");
      await emit([{ title: "Too late" }]);
    }`,
  );
  const [provider, panel] = [await app.addProvider("long"), await app.addDisplay("list")];
  await app.map(provider, panel);
  using stream = await app.watch(panel);
  const run = await app.start(provider);

  await expect
    .poll(() => stream.of("status").at(-1))
    .toMatchObject({ id: run.id, status: "running", percent: 40, message: "Digging", stored: 1 });
  expect(await app.collect(await app.addProvider("quick"))).toMatchObject({ status: "succeeded" });
  expect(await app.api("POST", `/runs/${run.id}/cancel`)).toMatchObject({ status: "cancelled" });
  await expect
    .poll(() => app.list(`/runs/${run.id}/log`))
    .toMatchObject([{ message: "So far so good" }, { message: "Winding up" }]);
  expect(await app.titles()).toEqual(["Early"]);
  expect(await app.provider(provider)).toMatchObject({ failures: 0 });
});

test("a background run fails only after silence, and a busy one is cancelled all the same", async () => {
  await using app = await startApp();
  await app.install(
    "paced",
    `mode: "background", config: z.object({ busy: z.boolean() }), async collect({ config, status }) {
      status({ message: String(process.pid) });
      if (config.busy) for (;;);
      for (let step = 1; step <= 12; step++) { await sleep(250); status({ percent: step }); }
      await forever;
    }`,
  );
  const silent = await app.collect(await app.addProvider("paced", { busy: false }, { timeoutSeconds: 2 }));
  expect(silent).toMatchObject({
    status: "failed",
    percent: 12,
    error: expect.stringContaining("no sign of life for 2 s"),
  });

  const run = await app.start(await app.addProvider("paced", { busy: true }));
  const pid = await until("its process", async () => Number((await app.api("GET", `/runs/${run.id}`)).message));
  await app.api("POST", `/runs/${run.id}/cancel`);
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test("state commits with each emit and on success, and never past a failure", async () => {
  await using app = await startApp();
  await app.install(
    "pager",
    `mode: "background", async collect({ state, emit, knownKeys }) {
      state.page = (state.page ?? 0) + 1;
      await emit([{ key: "p" + state.page, title: "page " + state.page + " after " + [...(await knownKeys(["p1", "p9"]))] }]);
      state.page += 100;
      if (state.page === 101) throw new Error("Lost the line");
    }`,
  );
  const provider = await app.addProvider("pager");
  for (const status of ["failed", "succeeded", "succeeded"])
    expect(await app.collect(provider)).toMatchObject({ status });
  expect(await app.titles()).toEqual(["page 103 after p1", "page 2 after p1", "page 1 after "]);
});

test("a collected item with no key is recognised by its link, else by its content", async () => {
  await using app = await startApp();
  await app.install(
    "keyless",
    'mode: "scheduled", collect: () => [{ url: "https://example.com/a", title: String(Math.random()) }, { text: "same" }]',
  );
  const provider = await app.addProvider("keyless");
  expect([(await app.collect(provider)).stored, (await app.collect(provider)).stored]).toEqual([2, 0]);
});

test("a listener starts by itself, is restarted with a doubling wait when it dies, and stops when paused", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  await app.install(
    "ear",
    `mode: "manual", config: z.object({ dies: z.boolean() }), async listen({ config, emit }) {
      await emit([{ key: crypto.randomUUID(), title: "Heard" }]);
      if (config.dies) throw new Error("The line went dead");
      await forever;
    }`,
  );
  const provider = await app.addProvider("ear", { dies: true });
  const waits = [];
  for (let failures = 1; failures <= 4; failures++) {
    await expect.poll(() => app.provider(provider)).toMatchObject({ failures, health: "failing" });
    const { nextRunAt } = await app.provider(provider);
    waits.push(new Date(nextRunAt) - clock.now());
    if (failures < 4) clock.set(nextRunAt);
  }
  expect(waits).toEqual([...new Set(waits)].sort((a, b) => a - b));
  expectDoubling(waits, { firstMs: 1000 });

  await app.api("PATCH", `/providers/${provider.id}`, { config: { dies: false } });
  await expect
    .poll(() => app.provider(provider))
    .toMatchObject({ health: "active", nextRunAt: null, run: { status: "running", stored: 1 } });
  await app.restart();
  await expect.poll(() => app.items(provider)).toHaveLength(6);
  expect(await app.api("PATCH", `/providers/${provider.id}`, { paused: true })).toMatchObject({
    health: "paused",
    run: { status: "cancelled" },
  });

  // If the owner runs it explicitly, it listens although it is paused.
  await app.start(provider);
  await expect.poll(() => app.items(provider)).toHaveLength(7);
  expect(await app.provider(provider)).toMatchObject({ paused: true, run: { status: "running" } });
});

test("a receiver answers at its secret URL with no login, one request at a time", async () => {
  await using app = await startApp();
  await app.install(
    "inbox",
    `mode: "manual", async receive(request, { state }) {
      const text = await request.text();
      if (text === "challenge") return new Response("<b>" + request.headers.get("cookie"), { status: 202, headers: { "set-cookie": "a=b" } });
      if (text === "bad") throw new PermanentError("That is no note.");
      const count = (state.count ?? 0) + 1;
      await sleep(5);
      state.count = count;
      return [{ title: String(count) }];
    }`,
  );
  const provider = await app.addProvider("inbox");
  const send = (body, path = new URL(provider.receiveUrl).pathname) =>
    app.send(path, { method: "POST", body, headers: { cookie: "login=1" } });

  const answers = await Promise.all(Array.from({ length: 5 }, async () => (await send("note")).json()));
  expect(answers).toEqual(Array(5).fill({ stored: 1 }));
  expect(await app.titles()).toEqual(["5", "4", "3", "2", "1"]);

  const own = await send("challenge");
  expect([own.status, await own.text(), own.headers.get("set-cookie")]).toEqual([202, "<b>null", null]);
  expect(own.headers.get("content-security-policy")).toContain("sandbox");
  expect(await (await send("bad")).json()).toMatchObject({ message: "That is no note." });
  expect((await send("note", "/receive/guess")).status).toBe(404);
});

test("the global fetch is under the address policy too", async () => {
  await using app = await startApp({ env: { INFOAGG_ALLOW_HOSTS: "" } });
  await using site = await serve((_, response) => response.end());
  await app.install("direct", `mode: "scheduled", async collect() { await fetch("${site.url}"); }`);
  expect((await app.collect(await app.addProvider("direct"))).error).toMatch(/loopback address.*INFOAGG_ALLOW_HOSTS/);
  expect(site.requests).toEqual([]);
});
