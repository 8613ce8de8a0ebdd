// Generates the load under which the app is killed, and records what was sent and received for checks.ts. It uses only
// the HTTP API, so `client` can be a single node or a cluster.
import { setTimeout as sleep } from "node:timers/promises";
import { rss, serve } from "../support/site";
import { until } from "../support/until";
import { chance } from "./chance";

const FILLER = "The night ferry leaves the harbour at ten. ".repeat(12);

// These plugins count upwards. Each item has a random key, so only the saved state stops a number being stored twice.
const NEXT = `next(state) {
  return Array.from({ length: 5 }, () => ({ key: crypto.randomUUID(), title: String((state.cursor = (state.cursor ?? 0) + 1)) }));
}`;
const COUNTERS = {
  returning: `mode: "scheduled", collect: ({ state }) => (function ${NEXT})(state)`,
  emitting: `mode: "background", async collect({ state, emit }) {
    for (let emits = 0; emits < 20; emits++) { await emit((function ${NEXT})(state)); await sleep(30); }
  }`,
};

/** Serves a feed that returns each entry only once. The ETag is the number of the last entry that the reader has. */
function serveFeed() {
  return serve((request, response) => {
    const last = Number(request.headers["if-none-match"]?.replaceAll('"', "") ?? 0);
    const entries = [1, 2, 3].map((step) => ({ guid: `entry-${last + step}`, title: last + step }));
    response.writeHead(200, { "content-type": "application/rss+xml", etag: `"${last + 3}"` }).end(rss("Feed", entries));
  });
}

/** Serves a webhook that sometimes rejects a delivery. It responds slowly, so that kills happen during deliveries. */
async function serveWebhook() {
  const [draw, accepted] = [chance("webhook"), []];
  const site = await serve(async (request, response, body) => {
    if (!request.complete) return;
    if (draw(1, 50) === 1) return response.writeHead(503).end();
    accepted.push({ deliveryId: request.headers["webhook-id"], ids: JSON.parse(body).items.map(({ id }) => id) });
    await sleep(draw(0, 10));
    response.end();
  });
  return { ...site, accepted };
}

/**
 * Returns false for the errors that a kill causes: no response, or a 503. Any other error is a bug, and is
 * rethrown.
 */
function ignoreOutage(error) {
  if (error.status && error.status !== 503) throw error;
  return false;
}

/** Keeps posting. A post with keys is retried until it is acknowledged. Without keys a retry could store duplicates. */
async function keepPosting(client, poster, load) {
  const draw = chance(poster.provider.name);
  while (load.running) {
    const titles = Array.from({ length: draw(1, 12) }, (_, index) => `${poster.posts.length}.${index}`);
    const items = titles.map((title) => ({ title, text: FILLER, key: poster.keyed ? title : undefined }));
    const post = { titles, acknowledged: false };
    poster.posts.push(post);
    do {
      post.acknowledged = await client.post(poster.provider, items).then(() => true, ignoreOutage);
      await sleep(post.acknowledged ? draw(0, 40) : 100);
    } while (poster.keyed && !post.acknowledged);
  }
}

/** Retries a request until it gets a response. A 404 on a retry means that an earlier attempt took effect. */
async function retry(request) {
  for (let tries = 0; ; tries++) {
    try {
      return await request();
    } catch (error) {
      if (error.status === 404 && tries > 0) return undefined;
      ignoreOutage(error);
      await sleep(100);
    }
  }
}

/**
 * Adds the provider that is repeatedly deleted and restored. It has enough items that moving them to the trash takes
 * several transactions. `items` in the result lists what the provider should have at the end.
 */
async function addTrashTarget(client) {
  const provider = await client.addProvider("manual", {}, { name: "trash target" });
  const books = Array.from({ length: 1100 }, (_, index) => ({ key: `book ${index}`, title: `Book ${index}` }));
  for (const batch of [books.slice(0, 1000), books.slice(1000)]) await client.post(provider, batch);
  const ids = (await client.items(provider)).flatMap(({ id }) => (id % 7 ? [] : id));
  await client.api("PATCH", "/items", { ids, read: true, starred: true });
  const items = (await client.items(provider)).sort((a, b) => a.id - b.id);
  return { provider, items, rounds: 0, problems: [] };
}

/** Keeps deleting and restoring the provider or one of its items. Sometimes an item is deleted for good instead. */
async function keepDeletingAndRestoring(client, trashTarget, load) {
  const draw = chance("trash");
  for (; load.running; trashTarget.rounds++) {
    const item = trashTarget.rounds % 2 ? trashTarget.items[draw(0, trashTarget.items.length - 1)] : undefined;
    await retry(() => client.api("DELETE", item ? `/items/${item.id}` : `/providers/${trashTarget.provider.id}`));
    const entries = await retry(() => client.list("/trash"));
    const sizes = entries.map(({ items }) => items).join();
    if (sizes !== String(item ? 1 : trashTarget.items.length))
      trashTarget.problems.push(`the trash held [${sizes}] items`);

    if (item && draw(1, 4) === 1) {
      await retry(() => client.api("DELETE", `/trash/${entries[0].id}`));
      trashTarget.items.splice(trashTarget.items.indexOf(item), 1);
    } else await retry(() => client.api("POST", `/trash/${entries[0].id}/restore`));
    // A restore that a kill interrupted resumes by itself, and the provider is paused until it is done.
    while ((await retry(() => client.provider(trashTarget.provider))).paused) await sleep(100);
    await sleep(draw(0, 300));
  }
}

/** Follows the stream as a browser would, resuming from its cursor each time that it breaks. */
async function keepFollowing(client, load, first) {
  for (let stream = first; ; ) {
    load.streams.push(stream);
    await until("the stream to end", () => stream.ended, Number.POSITIVE_INFINITY);
    const { cursor } = stream;
    for (stream = undefined; !stream; await sleep(100)) {
      if (load.closed) return;
      stream = await client.watch([], cursor).catch(ignoreOutage);
    }
  }
}

async function addCounters(client, feed) {
  const counters = [await client.addProvider("feed", { url: feed.url }, { name: "feed" })];
  for (const [name, body] of Object.entries(COUNTERS)) {
    await client.install(name, body);
    for (const copy of [1, 2]) counters.push(await client.addProvider(name, {}, { name: `${name} ${copy}` }));
  }
  // The items of a first run count as backfill, and are not delivered to a webhook, so get those runs over with.
  await Promise.all(counters.map(client.collect));
  return counters;
}

export async function startLoad(client) {
  const [feed, webhook] = [await serveFeed(), await serveWebhook()];
  const counters = await addCounters(client, feed);
  const trashTarget = await addTrashTarget(client);
  const earlier = new Set((await client.list("/items")).map(({ id }) => id));
  const display = await client.addDisplay("webhook", { url: webhook.url });
  await client.api("POST", "/mappings", { displayId: display.id });

  const posters = [];
  for (const [index, keyed] of [true, false, false].entries())
    posters.push({ keyed, posts: [], provider: await client.addProvider("manual", {}, { name: `poster ${index}` }) });
  const load = { running: true, closed: false, streams: [], posters, counters, trashTarget, earlier, webhook };
  const stream = await client.watch();
  await until("the stream's first cursor", () => stream.cursor);
  const following = keepFollowing(client, load, stream);
  const posting = Promise.all([
    ...posters.map((poster) => keepPosting(client, poster, load)),
    keepDeletingAndRestoring(client, trashTarget, load),
  ]);
  const schedule = (to) =>
    Promise.all(counters.map(({ id }) => client.api("PATCH", `/providers/${id}`, { schedule: to })));
  await schedule("1s");

  return Object.assign(load, {
    acknowledged: () => posters.flatMap(({ posts }) => posts).filter((post) => post.acknowledged).length,
    /**
     * Returns the streamed items' ids. The trash target's items are left out, since each restore streams them
     * again.
     */
    streamed: () =>
      load.streams.flatMap((each) =>
        each.of("item").flatMap(({ id, providerId }) => (providerId === trashTarget.provider.id ? [] : id)),
      ),

    /**
     * Stops the load, and waits until the app is idle. Each counting provider runs once more, so that if its saved
     * count is ahead of its stored items, the numbers show a gap.
     */
    async settle() {
      load.running = false;
      await posting;
      await schedule(null);
      await Promise.all(counters.map(client.collect));
      const isIdle = async () => {
        const { runs, deliveries } = await client.api("GET", "/status");
        return runs.queued + runs.running + deliveries.pending === 0 || (await sleep(200));
      };
      await until("the last delivery", isIdle, 600);
    },

    async close() {
      load.closed = true;
      load.streams.at(-1).close();
      await Promise.all([following, feed.close(), webhook.close()]);
    },
  });
}
