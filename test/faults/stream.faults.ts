import { once } from "node:events";
import { get } from "node:http";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { TOKEN } from "../support/client";
import { startServer } from "../support/server";

/** In total, the items are several times larger than the socket buffers between the server and the client. */
const [POSTS, PER_POST, TEXT] = [15, 100, "ferry".padEnd(20_000, ".")];

test("a stream client that stops reading delays no other client, gets no backlog in memory, and misses nothing", async () => {
  await using server = await startServer();
  const provider = await server.addProvider("manual");
  const request = get(`${server.url}/api/v1/events`, { headers: { authorization: `Bearer ${TOKEN}` } });
  const [stalled] = await once(request, "response");
  using reading = await server.watch();

  const titles = Array.from({ length: POSTS * PER_POST }, (_, index) => String(index));
  for (let from = 0; from < titles.length; from += PER_POST) {
    const items = titles.slice(from, from + PER_POST).map((title) => ({ title, text: TEXT }));
    await server.post(provider, items);
  }
  await expect.poll(() => reading.titles().length).toBe(titles.length);
  // Star the last item. An event contains its item as it is when the server writes the event to the socket. So if the
  // stalled client later sees the star, the server did not buffer that event in advance.
  await server.api("PATCH", `/items/${reading.of("item").at(-1).id}`, { starred: true });

  const received = [];
  for await (const line of createInterface(stalled)) {
    const { title, starred } = line.startsWith("data: ") ? JSON.parse(line.slice(6)) : {};
    if (title && received.push({ title, starred }) === titles.length) break;
  }
  expect(received.map(({ title }) => title)).toEqual(titles);
  expect(received.at(-1).starred).toBe(true);

  stalled.destroy();
  await expect.poll(async () => (await server.metrics()).infoagg_streams).toBe(1);
});
