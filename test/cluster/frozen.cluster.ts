import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, test } from "vitest";
import { createDatabase } from "../../scripts/lib/postgres.js";
import { startApp } from "../support/app";
import { POSTGRES } from "../support/database";
import { serve } from "../support/site";
import { until } from "../support/until";
import { startCluster } from "./nodes";

test.concurrent("a frozen worker's run is taken over, and what it had collected is not stored when it wakes", async () => {
  await using cluster = await startCluster(["web", "worker", "worker"]);
  const held = [];
  await using site = await serve((_, response) => held.push(response));
  await cluster.install(
    "asker",
    `mode: "background", async collect({ fetch, emit }) {
      await emit([{ key: crypto.randomUUID(), title: await (await fetch("${site.url}")).text() }]);
    }`,
  );
  const provider = await cluster.addProvider("asker", {}, { timeoutSeconds: 600 });
  const run = await cluster.start(provider);
  await until("the first request", () => held.length === 1);
  const frozen = await cluster.ownerOf("Run", run.id);

  process.kill(frozen.pid(), "SIGSTOP");
  // The plugin's process is not frozen, so its result waits for the node to wake.
  held[0].end("stale");
  await until("the other worker to start the run", () => held.length === 2, 60);
  process.kill(frozen.pid(), "SIGCONT");
  await until("the node to work again", () => frozen.output().includes("works again"));
  held[1].end("fresh");

  expect(await cluster.finished(run)).toMatchObject({ status: "succeeded", stored: 1 });
  expect(await cluster.titles({ provider: provider.id })).toEqual(["fresh"]);
  expect(held).toHaveLength(2);
});

test.concurrent("a node whose connections go silent, as at a failover, answers 503 and then recovers", async () => {
  const url = new URL(await createDatabase(POSTGRES));
  const [port, pairs] = [url.port, []];
  const relay = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    for (const socket of [near, far]) socket.on("error", () => {});
    near.pipe(far).pipe(near);
    pairs.push([near, far]);
  }).listen(0, "127.0.0.1");
  await once(relay.unref(), "listening");
  url.port = relay.address().port;
  await using app = await startApp({ env: { DATABASE_URL: url.href } });
  await app.install("one", 'mode: "scheduled", collect: () => [{ title: "Collected" }]');
  const provider = await app.addProvider("one");

  for (const [near, far] of pairs) {
    near.unpipe();
    far.unpipe().destroy();
  }
  await expect(app.api("POST", "/folders", { name: "Lost" })).rejects.toMatchObject({ status: 503 });
  await until("the node to work again", () => app.logged.some(({ msg }) => msg.includes("works again")));
  expect(await app.collect(provider)).toMatchObject({ status: "succeeded", stored: 1 });
  for (const [near] of pairs) if (near.isPaused()) near.destroy();
});
