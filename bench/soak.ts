import { setTimeout as sleep } from "node:timers/promises";
import { startServer } from "../test/support/server";
import { addFeeds, memoryOf, sampling } from "./app";
import { startFarm } from "./farm";
import { count, median, megabytes } from "./figures";
import { writer } from "./text";

export const method = `For 30 minutes, 100 feeds are read every 30 s and get a new entry every minute. Every second a stream is opened, ten
items are posted, a page and a search are read, and the stream is closed. The resident memory of all processes is added
up. The time is divided into six periods, and the figures are the median of each.`;

export async function measure({ tiny }) {
  const [feeds, totalMs, stepMs] = tiny ? [2, 1000, 20] : [100, 30 * 60_000, 1000];
  using farm = await startFarm({ feeds, entries: 20 });
  await using app = await startServer();
  const [notes, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.api("POST", "/mappings", { displayId: panel.id });
  await addFeeds(app, farm.urls, { schedule: "30s" });

  const text = writer(1);
  let step = 0;
  const memory = await sampling(sleep(totalMs), stepMs, async () => {
    if (++step % 60 === 0) farm.publish(1);
    using _stream = await app.watch(panel);
    await app.post(
      notes,
      Array.from({ length: 10 }, () => ({ title: text.words(7), html: text.html(2) })),
    );
    await app.api("GET", `/items?display=${panel.id}`);
    await app.api("GET", `/items?q=${text.words(1)}`);
    return memoryOf(app);
  });
  const sixth = (index) =>
    median(memory.slice(Math.floor((index * memory.length) / 6), Math.ceil(((index + 1) * memory.length) / 6)));
  const { items } = await app.api("GET", "/status");
  const figure = [0, 1, 2, 3, 4, 5].map(sixth).map(megabytes).join(", ");
  return [
    {
      work: `memory while ${count(items)} items arrive`,
      figure,
      target: "flat: the last within 10% of the second",
      holds: sixth(5) <= sixth(1) * 1.1,
    },
  ];
}
