import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startServer } from "../test/support/server";
import { sampling, untilIdle } from "./app";
import { startFarm } from "./farm";
import { count, median, seconds, timed } from "./figures";

export const method = `10,000 feeds of 3 entries are imported. After their first runs, each is put on a 15-minute schedule. They begin to come
due half an interval later, and from then on the queue's length is sampled every second for five minutes. Finally the
app is restarted three times.`;

export async function measure({ tiny, rounds }) {
  const [feeds, watchMs] = tiny ? [5, 0] : [10_000, 300_000];
  using farm = await startFarm({ feeds, entries: 3 });
  await using app = await startServer();
  const body = `<opml><body>${farm.urls.map((url) => `<outline xmlUrl="${url}"/>`).join("")}</body></opml>`;
  const first = await timed(async () => {
    assert.equal((await (await app.request("/api/v1/opml", { method: "POST", body })).json()).created, feeds);
    while ((await untilIdle(app)).items < feeds * 3) await sleep(40);
  });
  for (const { id, system } of await app.list("/providers"))
    if (!system) await app.api("PATCH", `/providers/${id}`, { schedule: "15m" });

  await sleep(tiny ? 0 : 450_000);
  const runs = async () => (await app.api("POST", "/sql", { query: "SELECT count(*) FROM runs" })).rows[0][0];
  const before = await runs();
  const queued = await sampling(
    sleep(watchMs),
    tiny ? 0 : 1000,
    async () => (await app.api("GET", "/status")).runs.queued,
  );
  const done = (await runs()) - before;

  const starts = [];
  for (let round = 0; round < rounds; round++) {
    await app.stop();
    starts.push(await timed(() => app.boot()));
  }
  return [
    { work: `importing ${count(feeds)} feeds, and their first runs`, figure: seconds(first) },
    {
      work: "runs waiting in the queue",
      figure: `at most ${Math.max(...queued)}, at the end ${queued.at(-1)}, of ${count(done)} runs`,
      target: "no growing backlog",
      holds: done >= feeds / 3 && Math.max(...queued) < 100,
    },
    { work: "ready after a start", figure: seconds(median(starts)), target: "5 s", holds: median(starts) <= 5000 },
  ];
}
