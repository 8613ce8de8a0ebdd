import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { TOKEN } from "../test/support/client";
import { startServer } from "../test/support/server";
import { until } from "../test/support/until";
import { count, median, ms, percentile } from "./figures";
import { writer } from "./text";

export const method = `1,000 streams follow one panel. 100 items are posted, each after the previous one has reached every stream. The time is
measured from just before the request until a stream has the item. The clients share the machine with the app. Each
round starts afresh, and the 99th percentile that is shown is the median over the rounds.`;

async function waitsOf(streams, items) {
  await using app = await startServer();
  const [provider, panel] = [await app.addProvider("manual"), await app.addDisplay("list")];
  await app.map(provider, panel);

  const waits = [];
  let postedAt = 0;
  for (let opened = 0; opened < streams; opened++) {
    const request = get(`${app.url}/api/v1/events?display=${panel.id}`, {
      agent: false,
      headers: { authorization: `Bearer ${TOKEN}` },
    });
    const [response] = await once(request, "response");
    response
      .on("error", () => {})
      .on("data", (bytes) => bytes.includes("event: item") && waits.push(performance.now() - postedAt));
  }
  const text = writer(1);
  for (let posted = 1; posted <= items; posted++) {
    const item = { title: text.words(7), html: text.html(2) };
    await sleep(50);
    postedAt = performance.now();
    await app.post(provider, [item]);
    await until("every stream to have the item", () => waits.length === posted * streams);
  }
  return waits;
}

export async function measure({ tiny, rounds }) {
  const [streams, items] = tiny ? [5, 2] : [1000, 100];
  const all = [];
  for (let round = 0; round < rounds; round++) all.push(await waitsOf(streams, items));
  const slowest = median(all.map((waits) => percentile(waits, 0.99)));
  const figure = `median ${ms(median(all.flat()))}, 99% within ${ms(slowest)}`;
  return [
    {
      work: `a posted item reaches ${count(streams)} streams`,
      figure,
      target: "99% within 100 ms",
      holds: slowest <= 100,
    },
  ];
}
