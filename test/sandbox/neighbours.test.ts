// Runs that share a worker, a site or the pool must not harm each other.
import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";
import { serve } from "../support/site";

let app;
beforeAll(async () => {
  app = await startApp({ env: { INFOAGG_CONCURRENCY: "6", INFOAGG_MAX_WORKERS: "4" } });
  await app.install("quick", 'mode: "scheduled", collect: () => [{ title: "Quick", link: "https://example.com" }]');
});
afterAll(() => app.close());

const remove = (providers) => Promise.all(providers.map(({ id }) => app.api("DELETE", `/providers/${id}`)));

test("runs that are waiting for an unresponsive site free their slots for other runs", async () => {
  await using site = await serve(() => {});
  const stuck = [];
  for (let count = 0; count < 8; count++)
    stuck.push(await app.addProvider("feed", { url: site.url }, { schedule: "1d", timeoutSeconds: 3600 }));
  const run = await app.collect(await app.addProvider("quick"));
  expect(run).toMatchObject({ status: "succeeded" });
  expect(site.requests).toHaveLength(4);
  expect(await app.list(`/runs/${run.id}/log`)).toMatchObject([
    { level: "warn", message: expect.stringContaining('no field "link"') },
  ]);
  await remove(stuck);
});

test("cancelling a background run that ignores its signal leaves its sibling running", async () => {
  await app.install(
    "deaf",
    'mode: "background", async collect({ emit, status }) { await emit([{ key: crypto.randomUUID(), title: "Began" }]); for (let n = 0; ; n++) { await sleep(100); status({ message: String(n) }); } }',
  );
  const [cancelled, sibling] = [await app.addProvider("deaf"), await app.addProvider("deaf")];
  const [run] = [await app.start(cancelled), await app.start(sibling)];
  const ticks = async () => Number((await app.provider(sibling)).run.message);
  await expect.poll(ticks).toBeGreaterThan(0);
  await app.api("POST", `/runs/${run.id}/cancel`);
  await expect.poll(ticks).toBeGreaterThan((await ticks()) + 25);
  expect(await app.items(sibling)).toHaveLength(1);
  await remove([cancelled, sibling]);
});

test("after one listener crashes a shared worker, all of its listeners restart in other workers", async () => {
  await app.install(
    "trio",
    `mode: "manual", config: z.object({ bad: z.boolean() }),
    listen({ config, emit, state }) { setTimeout(async () => { if (config.bad && !state.done) { state.done = true; await emit([]); process.exit(1); } }, 1000); setInterval(() => emit([{ key: "k", title: String(process.pid) }]), 200); }`,
  );
  const trio = [];
  for (const bad of [false, false, true]) trio.push(await app.addProvider("trio", { bad }));
  const pids = () => Promise.all(trio.map(async (provider) => (await app.items(provider))[0]?.title));
  await expect.poll(async () => (await pids()).every(Boolean)).toBe(true);
  const [first] = await pids();
  await expect.poll(async () => (await pids()).includes(first)).toBe(false);
  await remove(trio);
});

test("a request that is retried in another worker is stored once, and a rejected request leaves the provider healthy", async () => {
  await app.install(
    "door",
    `mode: "manual", async receive(request, { emit }) {
      const text = await request.text();
      if (text === "exit") process.exit(1);
      if (text === "bad") throw new PermanentError("No");
      await emit([{ title: text }]);
      await sleep(1000);
    }`,
  );
  const [wellBehaved, crashing] = [await app.addProvider("door"), await app.addProvider("door")];
  const send = (provider, body) => app.send(new URL(provider.receiveUrl).pathname, { method: "POST", body });
  const answer = send(wellBehaved, "Once");
  await expect.poll(() => app.items(wellBehaved)).toHaveLength(1);
  expect([
    (await send(crashing, "exit")).status,
    (await answer).status,
    (await send(wellBehaved, "bad")).status,
  ]).toEqual([503, 200, 400]);
  expect(await app.items(wellBehaved)).toHaveLength(1);
  expect(await app.provider(wellBehaved)).toMatchObject({ health: "active", lastError: null });
});

test("an emit that nobody awaited, and that comes too late, is reported on its run", async () => {
  await app.install(
    "hasty",
    'mode: "scheduled", collect({ emit }) { [1].forEach(async () => { await sleep(100); await emit([{ title: "Late" }]); }); }',
  );
  const provider = await app.addProvider("hasty");
  await app.start(provider);
  await expect
    .poll(async () => (await app.provider(provider)).lastError)
    .toMatch(/after the run had ended.*Await each emit/);
});
