import assert from "node:assert/strict";
import { createDatabase, startPostgres } from "../scripts/lib/postgres.js";
import { startCluster } from "../test/cluster/nodes";
import { addFeeds, refreshAll } from "./app";
import { startFarm } from "./farm";
import { median, seconds, timed, times } from "./figures";
import { PHASES, startOurs, timePhases } from "./refresh";

export const method = `PostgreSQL and all nodes share this machine. One web node and 1, 2 or 4 workers, each with 32 slots, read 640 feeds of
3 entries from 160 sites that take 2 s to respond, so a worker can read at most 16 feeds a second. Then a refresh of 500
feeds is timed on one node, first on SQLite and then on PostgreSQL. The figures are medians of the rounds.`;

async function feedsPerSecond(server, workers, size) {
  using farm = await startFarm(size);
  await using cluster = await startCluster(["web", ...Array(workers).fill("worker")], { server });
  await addFeeds(cluster, farm.urls);
  return (size.feeds * 1000) / (await timed(async () => assert.equal(await refreshAll(cluster), size.feeds * 3)));
}

export async function measure({ tiny, rounds }) {
  await using postgres = await startPostgres();
  const slow = tiny ? { feeds: 4, entries: 3 } : { feeds: 640, entries: 3, sites: 160, delayMs: 2000 };
  const size = tiny ? { feeds: 4, entries: 3 } : { feeds: 500, entries: 40 };
  const onPostgres = async (urls) => startOurs(urls, { DATABASE_URL: await createDatabase(postgres.url) });
  const rates = new Map((tiny ? [1] : [1, 2, 4]).map((workers) => [workers, []]));
  const [sqlite, postgresql] = [[], []];
  for (let round = 0; round < rounds; round++) {
    for (const [workers, seen] of rates) seen.push(await feedsPerSecond(postgres.url, workers, slow));
    sqlite.push(await timePhases(startOurs, size));
    postgresql.push(await timePhases(onPostgres, size));
  }
  return [
    ...[...rates].map(([workers, seen]) => ({
      work: `slow feeds, ${workers} ${workers > 1 ? "workers" : "worker"}`,
      figure: `${median(seen).toFixed(1)} a second, ${times(median(seen) / median(rates.get(1)))}`,
    })),
    ...Object.keys(PHASES).map((phase, index) => {
      const [one, other] = [sqlite, postgresql].map((all) => median(all.map((round) => round[index])));
      const figure = `${seconds(other)} against ${seconds(one)}, ${times(other / one)} as long`;
      return { work: `${phase}, PostgreSQL against SQLite`, figure };
    }),
  ];
}
