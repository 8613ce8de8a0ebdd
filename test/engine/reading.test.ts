import { afterAll, beforeAll, expect, test } from "vitest";
import { storyOf } from "@/server/content/story";
import { startApp } from "../support/app";
import { installRecorder } from "../support/recorder";
import { rss, serve } from "../support/site";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const notesNamed = (name) => app.addProvider("manual", {}, { name });

test("unread counts follow posts, marks, marking all as read and its undo, and streams get an event for each", async () => {
  const [notes, all, some] = [await notesNamed("Notes"), await app.addDisplay("list"), await app.addDisplay("list")];
  await app.map(notes, all);
  await app.map(notes, some, "tag:hot");
  await app.post(notes, [
    ...Array(997).fill({ title: "Plain" }),
    { title: "Hot", tags: ["hot"] },
    { title: "Seen" },
    { series: "s" },
  ]);
  const [, seen] = await app.items(notes);
  await app.api("PATCH", `/items/${seen.id}`, { read: true });
  const counts = () => app.api("GET", "/unread");
  expect(await counts()).toEqual({
    total: 998,
    providers: { [notes.id]: 998 },
    displays: { [all.id]: 998, [some.id]: 1 },
  });

  await app.post(notes, [{ title: "Came meanwhile" }]);
  using stream = await app.watch(all);
  const { marked, undo } = await app.api("POST", "/unread/clear", { display: all.id, upTo: seen.id });
  expect([marked, await app.titles({ q: "is:unread" }), (await counts()).total]).toEqual([998, ["Came meanwhile"], 1]);
  await expect.poll(() => stream.of("marked").flatMap(({ ids, read }) => (read ? ids : []))).toHaveLength(998);

  expect(await app.api("POST", "/unread/restore", { undo })).toEqual({ marked: 998 });
  expect([(await counts()).total, (await app.api("GET", `/items/${seen.id}`)).read]).toEqual([999, true]);
  await app.api("DELETE", `/providers/${notes.id}`);
  expect(await counts()).toEqual({ total: 0, providers: {}, displays: {} });
});

test.each([
  ["http://www.example.com/a/?utm_source=x&b=2&a=1&fbclid=y#xtor=RSS-1", true],
  ["https://example.com/a?a=1&b=3", false],
  ["https://example.com/A?a=1&b=2", false],
  ["https://example.com/a?a=1&b=2#second", false],
])("%s is the same story as the plain link: %s", (link, same) => {
  expect(storyOf(link) === storyOf("https://example.com/a?a=1&b=2")).toBe(same);
});

test("a story from several providers is shown once, with its sources, and alerts once; one provider's items are never merged", async () => {
  await using recorder = await installRecorder(app, { manifest: "alerts: true," });
  await using hook = await serve((_, response) => response.end());
  const [unmapped, first, second] = [
    await notesNamed("Unmapped"),
    await notesNamed("First"),
    await notesNamed("Second"),
  ];
  const displays = [
    await app.addDisplay("list"),
    await app.addDisplay("recorder"),
    await app.addDisplay("webhook", { url: hook.url }),
  ];
  for (const display of displays) for (const provider of [first, second]) await app.map(provider, display);

  const url = "https://example.com/story";
  await app.post(unmapped, [{ title: "elsewhere", url }]);
  await app.post(first, [{ title: "first", url }]);
  await app.post(second, [
    { title: "copy", url: `${url}?utm_medium=feed` },
    { title: "same link again", url },
  ]);
  await app.idle();

  const shown = await app.list("/items", { display: displays[0].id, limit: 1 });
  expect(shown.map(({ title, sources }) => [title, sources?.map(({ provider }) => provider.name)])).toEqual([
    ["same link again", undefined],
    ["first", ["First", "Second"]],
  ]);
  expect(recorder.titles()).toEqual(["first", "same link again"]);
  expect(hook.requests.flatMap(({ body }) => JSON.parse(body).items)).toHaveLength(3);
});

test("a search returns the positions of its words, whatever their accents and markup", async () => {
  const notes = await notesNamed("Notes");
  await app.post(notes, [
    {
      title: "Le Café de 東京タワー",
      html: `<p>${"Filler words. ".repeat(200)}A strong <b>cof</b>fee &amp; cake.</p>`,
    },
  ]);
  const { results } = await app.query("items.search", { q: 'cafe 東京 "strong coff"* -tea' });
  const marked = ({ text, ranges }) => ranges.map((range) => text.slice(...range));
  expect([marked(results[0].title), marked(results[0].snippet)]).toEqual([["Café", "東京"], ["strong coffee"]]);
  expect(results[0].snippet.text).toMatch(/^…\w.{0,80} & cake\.$/);
});

test("panels have places on dashboards, and outlive the dashboard that they were on", async () => {
  const [home] = await app.list("/dashboards");
  const work = await app.api("POST", "/dashboards", { name: "Work" });
  const panel = await app.addDisplay("list", {}, { dashboardId: work.id });
  const place = { x: 6, y: 0, w: 6, h: 8 };
  await app.api("PUT", `/dashboards/${work.id}/layout`, { panels: [{ id: panel.id, place }] });
  await expect(app.api("PATCH", `/displays/${panel.id}`, { place: { ...place, w: 7 } })).rejects.toThrow(
    /within 12 columns/,
  );
  expect(await app.display(panel)).toMatchObject({ dashboardId: work.id, place });

  await app.api("DELETE", `/dashboards/${work.id}`);
  expect(await app.display(panel)).toMatchObject({ dashboardId: home.id, place: null });
  await expect(app.api("DELETE", `/dashboards/${home.id}`)).rejects.toMatchObject({ status: 409 });
});

test.each([
  ["a picture", Buffer.from("89504e470d0a1a0a", "hex"), 200],
  ["a page", "<html>Not found</html>", 204],
])("a site's icon that is %s is fetched once, when it is first shown", async (_, icon, status) => {
  await using site = await serve(({ url }, response) => response.end(url === "/favicon.ico" ? icon : rss("News", [])));
  const feed = await app.addProvider("feed", { url: site.url });
  await app.collect(feed);
  expect(site.requests).toHaveLength(1);
  const { iconPath } = await app.provider(feed);
  for (let look = 0; look < 2; look++) expect((await app.request(iconPath)).status).toBe(status);
  expect(site.requests).toHaveLength(2);
});
