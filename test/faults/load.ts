// The load under which the app is killed. It uses only the HTTP API, so `client` may stand for one node or several.
import { setTimeout as sleep } from "node:timers/promises";
import { rss, serve } from "../support/site";
import { until } from "../support/until";
import { chance } from "./chance";

const FILLER = "The night ferry leaves the harbour at ten. ".repeat(12);

// Each item has a fresh key, so nothing but the state keeps one from being stored twice.
const NEXT = `next(state) {
  return Array.from({ length: 5 }, () => ({ key: crypto.randomUUID(), title: String((state.cursor = (state.cursor ?? 0) + 1)) }));
}`;
const COUNTERS = {
  returning: `mode: "scheduled", collect: ({ state }) => (function ${NEXT})(state)`,
  emitting: `mode: "background", async collect({ state, emit }) {
    for (let emits = 0; emits < 20; emits++) { await emit((function ${NEXT})(state)); await sleep(30); }
  }`,
};

/** It gives each entry once: the ETag is the number of the last one that its reader has. */
function serveFeed() {
  return serve((request, response) => {
    const last = Number(request.headers["if-none-match"]?.replaceAll('"', "") ?? 0);
    const entries = [1, 2, 3].map((step) => ({ guid: `entry-${last + step}`, title: last + step }));
    response.writeHead(200, { "content-type": "application/rss+xml", etag: `"${last + 3}"` }).end(rss("Feed", entries));
  });
}

/** It takes a moment to answer, so that kills land inside deliveries, and now and then it refuses one. */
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

/** An answer from the app that refuses is a fault. No answer is what a kill looks like. */
function unanswered(error) {
  if (error.status && error.status !== 503) throw error;
  return false;
}

/** With `keyed`, a post is sent until it is acknowledged. Without, each is sent once, as its items have no identity. */
async function postOnAndOn(client, poster, load) {
  const draw = chance(poster.provider.name);
  while (load.running) {
    const titles = Array.from({ length: draw(1, 12) }, (_, index) => `${poster.posts.length}.${index}`);
    const items = titles.map((title) => ({ title, text: FILLER, key: poster.keyed ? title : undefined }));
    const post = { titles, acknowledged: false };
    poster.posts.push(post);
    do {
      post.acknowledged = await client.post(poster.provider, items).then(() => true, unanswered);
      await sleep(post.acknowledged ? draw(0, 40) : 100);
    } while (poster.keyed && !post.acknowledged);
  }
}

/** Sends a request until it is answered. A 404 means that an earlier try took effect, though its answer was lost. */
async function insist(request) {
  for (let tries = 0; ; tries++) {
    try {
      return await request();
    } catch (error) {
      if (error.status === 404 && tries > 0) return undefined;
      unanswered(error);
      await sleep(100);
    }
  }
}

/** A provider with enough items that moving it takes several transactions. `items` are those that it should end with. */
async function addShelf(client) {
  const provider = await client.addProvider("manual", {}, { name: "shelf" });
  const books = Array.from({ length: 1100 }, (_, index) => ({ key: `book ${index}`, title: `Book ${index}` }));
  for (const batch of [books.slice(0, 1000), books.slice(1000)]) await client.post(provider, batch);
  const ids = (await client.items(provider)).flatMap(({ id }) => (id % 7 ? [] : id));
  await client.api("PATCH", "/items", { ids, read: true, starred: true });
  const items = (await client.items(provider)).sort((a, b) => a.id - b.id);
  return { provider, items, rounds: 0, problems: [] };
}

/** Deletes the shelf or one of its items and restores it, again and again. Now and then an item is destroyed instead. */
async function trashOnAndOn(client, shelf, load) {
  const draw = chance("trash");
  for (; load.running; shelf.rounds++) {
    const item = shelf.rounds % 2 ? shelf.items[draw(0, shelf.items.length - 1)] : undefined;
    await insist(() => client.api("DELETE", item ? `/items/${item.id}` : `/providers/${shelf.provider.id}`));
    const entries = await insist(() => client.list("/trash"));
    const sizes = entries.map(({ items }) => items).join();
    if (sizes !== String(item ? 1 : shelf.items.length)) shelf.problems.push(`the trash held [${sizes}] items`);

    if (item && draw(1, 4) === 1) {
      await insist(() => client.api("DELETE", `/trash/${entries[0].id}`));
      shelf.items.splice(shelf.items.indexOf(item), 1);
    } else await insist(() => client.api("POST", `/trash/${entries[0].id}/restore`));
    // A restore that a kill interrupted goes on by itself, and the provider is paused until it is done.
    while ((await insist(() => client.provider(shelf.provider))).paused) await sleep(100);
    await sleep(draw(0, 300));
  }
}

/** Follows the stream as a browser would, resuming from its cursor each time that it breaks. */
async function followOnAndOn(client, load, first) {
  for (let stream = first; ; ) {
    load.streams.push(stream);
    await until("the stream to end", () => stream.ended, Number.POSITIVE_INFINITY);
    const { cursor } = stream;
    for (stream = undefined; !stream; await sleep(100)) {
      if (load.closed) return;
      stream = await client.watch([], cursor).catch(unanswered);
    }
  }
}

async function addCounters(client, feed) {
  const counters = [await client.addProvider("feed", { url: feed.url }, { name: "feed" })];
  for (const [name, body] of Object.entries(COUNTERS)) {
    await client.install(name, body);
    for (const copy of [1, 2]) counters.push(await client.addProvider(name, {}, { name: `${name} ${copy}` }));
  }
  // What a first run brings is backfill, which a webhook is not owed.
  await Promise.all(counters.map(client.collect));
  return counters;
}

export async function startLoad(client) {
  const [feed, webhook] = [await serveFeed(), await serveWebhook()];
  const counters = await addCounters(client, feed);
  const shelf = await addShelf(client);
  const earlier = new Set((await client.list("/items")).map(({ id }) => id));
  const display = await client.addDisplay("webhook", { url: webhook.url });
  await client.api("POST", "/mappings", { displayId: display.id });

  const posters = [];
  for (const [index, keyed] of [true, false, false].entries())
    posters.push({ keyed, posts: [], provider: await client.addProvider("manual", {}, { name: `poster ${index}` }) });
  const load = { running: true, closed: false, streams: [], posters, counters, shelf, earlier, webhook };
  const stream = await client.watch();
  await until("the stream's first cursor", () => stream.cursor);
  const following = followOnAndOn(client, load, stream);
  const posting = Promise.all([
    ...posters.map((poster) => postOnAndOn(client, poster, load)),
    trashOnAndOn(client, shelf, load),
  ]);
  const schedule = (to) =>
    Promise.all(counters.map(({ id }) => client.api("PATCH", `/providers/${id}`, { schedule: to })));
  await schedule("1s");

  return Object.assign(load, {
    acknowledged: () => posters.flatMap(({ posts }) => posts).filter((post) => post.acknowledged).length,
    /** The shelf's items are left out, since each restore streams them again. */
    streamed: () =>
      load.streams.flatMap((each) =>
        each.of("item").flatMap(({ id, providerId }) => (providerId === shelf.provider.id ? [] : id)),
      ),

    /** Ends the load, and waits until all that it caused is done. A last run brings to light a cursor that ran ahead. */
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
