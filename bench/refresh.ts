import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startServer } from "../test/support/server";
import { addFeeds, memoryOf, refreshAll, sampling } from "./app";
import { startFarm } from "./farm";
import { median, megabytes, ms, percentile, seconds, timed, times } from "./figures";
import { startNewsboat } from "./newsboat";

export const method = `500 feeds of 40 entries, from 50 sites on loopback, are read by a newly started app and then by newsboat with eight
threads. Each round starts afresh, and medians are compared. In separate rounds, a page of items is requested every
20 ms during the first refresh, and the resident memory of all processes is added up.`;

/** Each phase, with its target: how many times as fast as newsboat the app should be. */
export const PHASES = { "first refresh": 2, "nothing changed": 2, "two new entries a feed": 2.5 };

export async function startOurs(urls, env = {}) {
  const app = await startServer({ env });
  await addFeeds(app, urls);
  return { ...app, refresh: () => refreshAll(app) };
}

export async function timePhases(start, size) {
  using farm = await startFarm(size);
  await using reader = await start(farm.urls);
  const refresh = (entries) => timed(async () => assert.equal(await reader.refresh(), size.feeds * entries));
  const first = await refresh(size.entries);
  // This refresh is not timed. newsboat saves ETag and Last-Modified only from its second refresh on.
  await reader.refresh();
  const unchanged = await refresh(size.entries);
  farm.publish(2);
  await sleep(50);
  return [first, unchanged, await refresh(size.entries + 2)];
}

async function watchRefresh(size, restMs) {
  using farm = await startFarm(size);
  await using app = await startOurs(farm.urls);
  await (await app.request("/")).text();
  const refreshing = app.refresh();
  const [waits, memory] = await Promise.all([
    sampling(refreshing, 20, () => timed(() => app.api("GET", "/items"))),
    sampling(refreshing, 100, () => memoryOf(app)),
  ]);
  await sleep(restMs);
  return { waits, peak: Math.max(...memory), idle: memoryOf(app) };
}

export async function measure({ tiny, rounds }) {
  const size = tiny ? { feeds: 4, entries: 3 } : { feeds: 500, entries: 40 };
  const [ours, theirs, watched] = [[], [], []];
  for (let round = 0; round < rounds; round++) {
    ours.push(await timePhases(startOurs, size));
    theirs.push(await timePhases(startNewsboat, size));
    watched.push(await watchRefresh(size, tiny ? 0 : 40_000));
  }
  const slowest = percentile(
    watched.flatMap(({ waits }) => waits),
    0.99,
  );
  const [peak, idle] = ["peak", "idle"].map((name) => median(watched.map((round) => round[name])));
  return [
    ...Object.entries(PHASES).map(([work, target], phase) => {
      const [own, peer] = [ours, theirs].map((all) => median(all.map((round) => round[phase])));
      const figure = `${times(peer / own)} as fast: ${seconds(own)} against ${seconds(peer)}`;
      return { work, figure, target: `${target}×`, holds: peer / own >= target };
    }),
    { work: "a page during the first refresh, 99%", figure: ms(slowest), target: "100 ms", holds: slowest <= 100 },
    { work: "memory at its peak", figure: megabytes(peak), target: "600 MB", holds: peak < 600e6 },
    { work: "memory 40 s later, idle", figure: megabytes(idle), target: "250 MB", holds: idle < 250e6 },
  ];
}
