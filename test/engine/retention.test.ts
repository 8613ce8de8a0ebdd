import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { DAY, fakeClock } from "../support/fake-clock";
import { rss, serve } from "../support/site";

const keyed = (count, more) =>
  Array.from({ length: count }, (_, index) => ({ key: String(index), title: String(index), ...more }));

test("retention is off by default; by age it goes by when an item was received or changed, and spares the starred", async () => {
  const clock = fakeClock();
  await using app = await startApp({ clock });
  const [notes, kept] = [await app.addProvider("manual"), await app.addProvider("manual", {}, { retention: {} })];
  await app.post(notes, [{ title: "starred" }, { title: "old" }]);
  await app.post(kept, [{ title: "exempt" }]);
  await app.api("PATCH", "/items/1", { starred: true });
  await app.post(notes, [{ key: "status", title: "up", publishedAt: "2000-01-01" }]);
  clock.advance(31 * DAY);
  await app.post(notes, [{ key: "status", title: "just changed", publishedAt: "2000-01-01" }]);
  await app.post(notes, [{ title: "old news, newly received", publishedAt: "2001-01-01" }]);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 0 });

  await app.api("PATCH", "/preferences", { retention: { days: 30 } });
  clock.advance(DAY);
  await expect.poll(() => app.titles()).toEqual(["exempt", "starred", "old news, newly received", "just changed"]);
  expect(await app.api("GET", "/unread")).toMatchObject({ total: 4 });
});

test("by count it keeps the newest, and a purged item that is posted again unchanged stays purged", async () => {
  await using app = await startApp();
  const notes = await app.addProvider("manual", {}, { retention: { count: 3 } });
  await app.post(notes, keyed(1000, { text: "padding" }));

  expect(await app.api("POST", "/purge")).toEqual({ purged: 997 });
  expect(await app.titles({ q: "padding" })).toEqual(["999", "998", "997"]);
  expect(await app.post(notes, keyed(1000, { text: "padding" }))).toEqual({ stored: 0 });
  expect(await app.api("GET", "/status")).toMatchObject({ items: 3 });
});

test("an entry that its feed still lists stays purged, and what a display is owed is spared", async () => {
  let edition = 1;
  await using app = await startApp();
  await using site = await serve((_, response) =>
    response.end(
      rss(
        "News",
        ["c", "b", "a"].map((guid) => ({ guid, title: guid, description: `Edition ${edition}` })),
      ),
    ),
  );
  const feed = await app.addProvider("feed", { url: site.url }, { retention: { count: 1 } });
  const display = await app.addDisplay("console");
  await app.map(feed, display);
  await app.api("DELETE", "/plugins/console/registration");
  await app.collect(feed);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 0 });

  await app.api("DELETE", `/displays/${display.id}`);
  expect(await app.api("POST", "/purge")).toEqual({ purged: 2 });
  edition++;
  expect(await app.collect(feed)).toMatchObject({ status: "succeeded", stored: 0 });
  expect(await app.items(feed)).toMatchObject([{ title: "c", excerpt: "Edition 2" }]);
});
