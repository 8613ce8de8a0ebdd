import { expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../../scripts/lib/postgres.js";
import { until } from "../support/until";
import { startCluster } from "./nodes";

test("a listener on one node and requests on two others share one state and one rotating token", async () => {
  await using cluster = await startCluster(["web", "web", "worker"]);
  await cluster.install(
    "both",
    `mode: "manual", config: z.object({ token: secret() }),
    async listen({ state, config, emit }) {
      for (;;) {
        state.ticks = (state.ticks ?? 0) + 1;
        await emit([{ key: "seen", title: (state.requests ?? 0) + " requests, " + config.token.length + " letters" }]);
        await sleep(20);
      }
    },
    receive(_, { state, config, updateConfig }) {
      state.requests = (state.requests ?? 0) + 1;
      updateConfig({ token: config.token + "+" });
    }`,
  );
  const provider = await cluster.addProvider("both", { token: "token" });
  await expect.poll(() => cluster.titles()).toEqual(["0 requests, 5 letters"]);
  const hook = async () => (await cluster.send(new URL(provider.receiveUrl).pathname, { method: "POST" })).status;
  expect(await Promise.all(Array.from({ length: 12 }, hook))).toEqual(Array(12).fill(200));
  await expect.poll(() => cluster.titles()).toEqual(["12 requests, 17 letters"]);
});

test("a token that is rotated while the database is down is kept, and the nodes log why they are waiting", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  await using cluster = await startCluster(["web", "worker"], { server: postgres.url });
  await cluster.install(
    "rotating",
    `mode: "background", config: z.object({ token: secret() }), async collect({ config, emit, signal, updateConfig }) {
      if (config.token !== "old-token") return [{ title: "Has the new token" }];
      signal.onabort = () => updateConfig({ token: "new-token" });
      await emit([{ title: "Has the old token" }]);
      await forever;
    }`,
  );
  await cluster.start(await cluster.addProvider("rotating", { token: "old-token" }));
  await expect.poll(() => cluster.titles()).toEqual(["Has the old token"]);

  await postgres.stop("SIGQUIT");
  await until("the worker's log", () => /"err":.*changed could not be stored yet/.test(cluster.workers[0].output()));
  await until("the web node's log", () => /"err":.*cannot resume its work yet/.test(cluster.web[0].output()));
  await postgres.start();
  await expect.poll(() => cluster.titles().catch(() => [])).toContain("Has the new token");
});
