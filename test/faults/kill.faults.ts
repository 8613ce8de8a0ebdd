import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "@/server/store/sqlite/connect";
import { spawnCommand, startServer } from "../support/server";
import { until } from "../support/until";
import { chance, SEED } from "./chance";
import { CHECKS } from "./checks";
import { HEALTHY, inspectDatabase } from "./integrity";
import { startLoad } from "./load";

const KILLS = Number(process.env.FAULT_KILLS ?? 100);

let server;
let load;
let items;

/** Every fifth kill happens during start-up, while the app recovers from the previous kill. The rest are under load. */
async function killRepeatedly() {
  const draw = chance("kills");
  let startMs = 0;
  for (let kill = 1; kill <= KILLS; kill++) {
    const before = load.acknowledged();
    await until("the load to flow", () => load.acknowledged() > before);
    await sleep(draw(0, 2000));
    await server.stop("SIGKILL");
    if (kill % 5 === 4 && kill < KILLS) {
      kill++;
      const starting = spawnCommand(["serve"], { env: server.settings });
      await sleep((startMs * draw(20, 100)) / 100);
      starting.child.kill("SIGKILL");
      expect((await starting.ended).stderr).toBe("");
    }
    const began = performance.now();
    await server.boot();
    startMs = performance.now() - began;
    if (kill % 10 === 0) console.log(`${kill} of ${KILLS} kills`);
  }
}

function report() {
  const posts = load.posters.flatMap((poster) => poster.posts).filter((post) => post.acknowledged);
  const deliveries = new Set(load.webhook.accepted.map(({ deliveryId }) => deliveryId)).size;
  const collected = items.filter(({ providerId }) => load.counters.some(({ id }) => id === providerId));
  console.log(
    `${KILLS} kills, seed ${SEED}: ${items.length} items stored, ${posts.flatMap(({ titles }) => titles).length} of them`,
    `acknowledged in ${posts.length} posts and ${collected.length} collected; ${deliveries} deliveries, and`,
    `${load.webhook.accepted.length - deliveries} repeats; ${load.streams.length} connections of the stream;`,
    `${load.trashTarget.rounds} deletions`,
  );
}

beforeAll(
  async () => {
    server = await startServer();
    load = await startLoad(server);
    await killRepeatedly();
    await load.settle();
    items = (await server.list("/items")).sort((a, b) => a.id - b.id);
    // A timeout is ignored here, because the check of the stream will then report what is missing.
    await until("the stream to catch up", () => load.streamed().at(-1) === items.at(-1).id).catch(() => {});
    report();
  },
  700_000 + KILLS * 60_000,
);

afterAll(async () => {
  await load?.close();
  await server?.close();
});

test.each(Object.entries(CHECKS))("%s", (_, check) => {
  expect(check(load, items).slice(0, 10)).toEqual([]);
});

test("these checks notice an item that is lost or duplicated, and two items that are swapped", () => {
  const failing = (corrupted) => Object.values(CHECKS).map((check) => check(load, corrupted).length > 0);
  const [posted, collected, restored] = [load.posters[0].provider, load.counters[0], load.trashTarget.provider].map(
    ({ id }) => items.find(({ providerId }) => providerId === id),
  );
  expect(failing(items.filter((item) => item !== posted))).toEqual([true, false, true, true, false]);
  expect(failing([...items, posted])).toEqual([true, false, true, true, false]);
  expect(failing(items.filter((item) => item !== collected))).toEqual([false, true, false, false, false]);
  expect(failing([...items, collected])).toEqual([false, true, false, false, false]);
  expect(failing([...items.slice(0, -2), ...items.slice(-2).reverse()])).toEqual([false, false, true, true, false]);
  expect(failing(items.filter((item) => item !== restored))).toEqual([false, false, false, false, true]);
  expect(load.trashTarget.rounds).toBeGreaterThan(1);
});

test("the database passes its integrity check, and fails it once it is corrupted", async () => {
  expect(inspectDatabase(server.dataDir)).toEqual(HEALTHY);
  await server.stop();
  using database = connect(join(server.dataDir, "infoagg.db"));
  database.exec(`PRAGMA foreign_keys = OFF; DELETE FROM ItemSearch WHERE rowid = ${items[0].id};
    DELETE FROM Provider WHERE id = ${load.posters[0].provider.id}`);
  expect(inspectDatabase(server.dataDir)).toMatchObject({
    unindexed: 1,
    orphanedRows: expect.arrayContaining(["Item"]),
  });
});
