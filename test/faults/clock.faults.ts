import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../support/client";
import { DAY, HOUR } from "../support/fake-clock";
import { startServer } from "../support/server";
import { serve } from "../support/site";
import { until } from "../support/until";

const folder = scratchFolder();
const SHIFT_FILE = join(folder, "shift");
let shift = 0;
let server;

async function jump(ms) {
  shift += ms;
  writeFileSync(SHIFT_FILE, String(shift));
  process.kill(server.pid(), "SIGUSR2");
  await until("the clock to jump", () => server.output().includes(`Shifted by ${shift}.`));
}

const waitOf = async (provider) => new Date((await server.provider(provider)).nextRunAt) - (Date.now() + shift);

async function runsAgain(provider) {
  const [last] = await server.runs(provider);
  await until("two more runs", async () => (await server.runs(provider))[2]?.id >= last.id);
}

beforeAll(async () => {
  writeFileSync(SHIFT_FILE, "0");
  const NODE_OPTIONS = `--import=${new URL("shifted-date.js", import.meta.url)}`;
  server = await startServer({ env: { SHIFT_FILE, NODE_OPTIONS } });
  await server.install(
    "asker",
    `mode: "scheduled", config: z.object({ url: z.string().optional() }),
    async collect({ config, fetch }) {
      if (config.url && !(await fetch(config.url)).ok) throw new Error("Not now");
      return [];
    }`,
  );
});
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

test("after the clock jumps forward an overdue provider runs once, and after it jumps back the next run is not delayed", async () => {
  const often = await server.addProvider("asker", {}, { schedule: "1s" });
  const hourly = await server.addProvider("asker", {}, { schedule: "1h" });
  const daily = await server.addProvider("asker", {}, { schedule: "0 7 * * *", timezone: "UTC" });
  await runsAgain(often);
  const counts = () => Promise.all([hourly, daily].map(async (provider) => (await server.runs(provider)).length));
  const before = await counts();

  await jump(400 * DAY);
  await runsAgain(often);
  expect(await counts()).toEqual(before.map((count) => count + 1));

  await jump(-401 * DAY);
  await runsAgain(often);
  expect(await waitOf(hourly)).toBeLessThan(1.5 * HOUR);
  expect(await waitOf(daily)).toBeLessThan(DAY);
  expect((await server.provider(daily)).nextRunAt).toMatch(/T07:00:00/);
  await server.api("DELETE", `/providers/${often.id}`);
});

test("a back-off, a site's pause and a delivery's retry all end, though the clock is set back meanwhile", async () => {
  let status = 429;
  const answer = (_, response) => response.writeHead(status, { "retry-after": "3" }).end();
  await using site = await serve(answer);
  await using webhook = await serve(answer);
  const notes = await server.addProvider("manual");
  const display = await server.addDisplay("webhook", { url: webhook.url });
  await server.map(notes, display);
  const provider = await server.addProvider("asker", { url: site.url }, { schedule: "1s" });
  await server.post(notes, [{ title: "Pending" }]);
  const areFailing = async () => [
    (await server.provider(provider)).lastError,
    (await server.display(display)).lastError,
  ];
  await until("both to fail", async () => (await areFailing()).every(Boolean));

  await jump(-30 * DAY);
  status = 200;
  await expect.poll(areFailing).toEqual([null, null]);
  expect(await server.display(display)).toMatchObject({ backlog: 0, setAside: 0 });
  await server.api("DELETE", `/providers/${provider.id}`);
});

test("a clock jump neither causes a timeout nor prevents one", async () => {
  const held = [];
  await using site = await serve((_, response) => held.push(response));
  const patient = await server.start(await server.addProvider("asker", { url: site.url }));
  await until("its request", () => held.length);
  await jump(2 * DAY);
  const hanging = await server.start(await server.addProvider("asker", { url: site.url }, { timeoutSeconds: 2 }));
  await until("its request", () => held.length > 1);
  await jump(-DAY);
  expect((await server.finished(hanging)).error).toContain("timed out");
  held[0].end();
  expect((await server.finished(patient)).status).toBe("succeeded");
});

test("a clock that was set back while the app was down is noticed too", async () => {
  const provider = await server.addProvider("asker", {}, { schedule: "1h" });
  await until("its first run", async () => (await server.provider(provider)).lastRunAt);
  await server.stop();
  shift -= 3650 * DAY;
  writeFileSync(SHIFT_FILE, String(shift));
  await server.boot();
  await expect.poll(() => waitOf(provider)).toBeLessThan(1.5 * HOUR);
});
