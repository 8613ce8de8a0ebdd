import { afterAll, beforeAll, expect, test } from "vitest";
import { query, startPostgres } from "../../scripts/lib/postgres.js";
import { CHECKS } from "../faults/checks";
import { startLoad } from "../faults/load";
import { until } from "../support/until";
import { startCluster } from "./nodes";

let postgres;
let cluster;
let load;
let items;
let errorDuringOutage;

const health = () =>
  Promise.all([...cluster.web, ...cluster.workers].map(async (node) => (await node.send("/healthz")).status));
const allAnswer = (status) =>
  until(`every node to answer ${status}`, async () => (await health()).every((each) => each === status));

async function waitForProgress() {
  const [posts, deliveries] = [load.acknowledged(), load.webhook.accepted.length];
  await until(
    "the load to flow",
    () => load.acknowledged() > posts + 5 && load.webhook.accepted.length > deliveries + 2,
    90,
  );
}

const FAULTS = [
  () => cluster.workers[0].restart("SIGKILL"),
  () => cluster.web[0].restart("SIGKILL"),
  () => cluster.web[1].restart("SIGTERM"),
  // Cut the connections on which the nodes listen for bus events.
  () =>
    query(
      cluster.url,
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name LIKE 'infoagg session%'",
    ),
  async () => {
    await postgres.stop("SIGQUIT");
    await allAnswer(503);
    errorDuringOutage = await cluster.api("GET", "/status").catch((error) => error);
    await postgres.start();
    await allAnswer(200);
  },
];

beforeAll(async () => {
  postgres = await startPostgres();
  cluster = await startCluster(["web", "web", "worker", "worker"], { server: postgres.url });
  load = await startLoad(cluster);
  for (const fault of FAULTS) await waitForProgress().then(fault);
  await waitForProgress();
  await load.settle();
  items = (await cluster.list("/items")).sort((a, b) => a.id - b.id);
  // A timeout is ignored here, because the check of the stream will then report what is missing.
  await until("the stream to catch up", () => load.streamed().at(-1) === items.at(-1).id).catch(() => {});
}, 600_000);

afterAll(async () => {
  await load?.close();
  await cluster?.close();
  await postgres?.close();
});

test.each(Object.entries(CHECKS))("%s", (_, check) => {
  expect(check(load, items).slice(0, 10)).toEqual([]);
});

test("while PostgreSQL is down, requests fail with a 503 that says so", () => {
  expect(errorDuringOutage).toMatchObject({ status: 503, message: expect.stringContaining("PostgreSQL cannot serve") });
});
