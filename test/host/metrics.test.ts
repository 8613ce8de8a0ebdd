import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../support/server";
import { serve } from "../support/site";
import { until } from "../support/until";

let server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.close());

test("metrics need a token", async () => {
  for (const headers of [{}, { authorization: "Bearer wrong" }]) {
    const response = await server.send("/metrics", { headers, redirect: "manual" });
    expect([response.status, response.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
  }
  expect((await server.request("/metrics", { method: "POST" })).status).toBe(405);
});

test("metrics are Prometheus text, and follow what the app does", async () => {
  await using broken = await serve((_, response) => response.writeHead(500).end());
  const notes = await server.addProvider("manual");
  const display = await server.addDisplay("webhook", { url: broken.url });
  await server.map(notes, display);
  await server.post(notes, [{ title: "One" }, { title: "Two" }]);
  await server.collect(await server.addProvider("feed", { url: broken.url }));
  await until("the delivery to fail", async () => (await server.display(display)).lastError);
  using _stream = await server.watch();

  const response = await server.request("/metrics");
  expect(response.headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
  expect(await response.text()).toContain("# TYPE infoagg_runs_ended_total counter\n");
  const metrics = await server.metrics();
  expect(metrics).toMatchObject({
    infoagg_items: 2,
    infoagg_providers: 3,
    infoagg_providers_failing: 1,
    'infoagg_runs{status="running"}': 0,
    'infoagg_runs_ended_total{status="failed"}': 1,
    'infoagg_runs_ended_total{status="succeeded"}': 0,
    'infoagg_deliveries{state="pending"}': 1,
    'infoagg_deliveries{state="set_aside"}': 0,
    infoagg_streams: 1,
  });
  for (const name of [
    "infoagg_delivery_wait_seconds",
    "infoagg_run_seconds_total",
    "infoagg_disk_free_bytes",
    'infoagg_http_responses_total{status="2xx"}',
    "process_resident_memory_bytes",
  ])
    expect(metrics[name], name).toBeGreaterThan(0);
});
