import { expect, test } from "vitest";
import { serve } from "../support/site";
import { until } from "../support/until";
import { startCluster } from "./nodes";

test("a frozen worker's run is taken over, and what it had collected is not stored when it wakes", async () => {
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
