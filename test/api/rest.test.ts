import { afterAll, beforeAll, expect, test } from "vitest";
import { startApp } from "../support/app";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const feed = { plugin: "feed", config: { url: "http://127.0.0.1:9/feed" }, paused: true };

test("a new store holds no items", async () => {
  expect(await app.api("GET", "/status")).toEqual({
    items: 0,
    providers: 1,
    runs: { queued: 0, running: 0 },
    deliveries: { pending: 0 },
  });
});

test.each([
  ["/providers", { ...feed, config: { url: "ftp://example.com/feed" } }, /^config\.url: /],
  ["/providers", { ...feed, config: {} }, /^config\.url: /],
  ["/providers", { ...feed, schedule: "often" }, /^schedule: "often" is neither/],
  ["/providers", { ...feed, schedule: "0 7 * * *", timezone: "Mars/Olympus" }, /^timezone: "Mars\/Olympus" is not/],
  ["/providers", { ...feed, timeoutSeconds: 0 }, /^timeoutSeconds: must be/],
  ["/providers", { ...feed, folderId: 99 }, /^folderId: there is no folder 99/],
  ["/providers", { plugin: "manual", schedule: "1h" }, /^schedule: must be left out/],
  ["/providers", { plugin: "list" }, /^plugin: "list" is a display plugin/],
  ["/providers", {}, /^plugin: is required/],
  ["/displays", { plugin: "nothing" }, /^plugin: There is no plugin "nothing"/],
  ["/mappings", { displayId: 99 }, /^displayId: there is no display 99/],
  ["/folders", { name: " " }, /^name: must not be empty/],
])("POST %s %j names the field and the cause, and saves nothing", async (path, body, message) => {
  const before = await app.list(path);
  await expect(app.api("POST", path, body)).rejects.toMatchObject({
    status: 400,
    message: expect.stringMatching(message),
  });
  expect(await app.list(path)).toEqual(before);
});

test.each([
  ["GET", "/items?limit=501", 400, /^limit: /],
  ["GET", "/items?cursor=x", 400, /^cursor: /],
  ["GET", "/items/abc", 400, /^id: must be an id/],
  ["GET", "/items/99", 404, /no item 99/],
  ["GET", "/items?display=99", 404, /no display 99/],
  ["GET", "/events?display=99", 404, /no display 99/],
  ["PATCH", "/providers/99", 404, /no provider 99/],
  ["DELETE", "/providers/1", 409, /system provider/],
  ["PUT", "/items", 405, /takes GET/],
  ["GET", "/nothing", 404, /no route/],
])("%s %s is %i, with the cause", async (method, path, status, message) => {
  await expect(app.api(method, path)).rejects.toMatchObject({ status, message: expect.stringMatching(message) });
});

test("a body that is not JSON gets an error that says so", async () => {
  const response = await app.request("/api/v1/folders", { method: "POST", body: "{name" });
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining("not JSON")]);
});

test("a schedule that is left out is the plugin's default, and a provider can be sent back whole", async () => {
  const provider = await app.api("POST", "/providers", feed);
  expect(provider).toMatchObject({ schedule: "30m", paused: true, nextRunAt: null, timeoutSeconds: 60 });
  expect(await app.api("PATCH", `/providers/${provider.id}`, provider)).toEqual(provider);
  await expect(app.post(provider, [{ title: "x" }])).rejects.toThrow(/collects its own items/);
});

test("deleting a folder keeps its providers, and deleting a provider removes its items and mappings", async () => {
  const [folder, panel] = [await app.api("POST", "/folders", { name: "News" }), await app.addDisplay("list")];
  const notes = await app.addProvider("manual", {}, { folderId: folder.id });
  await app.map(notes, panel);
  await app.api("POST", "/mappings", { displayId: panel.id, folderId: folder.id });
  for (let batch = 0; batch < 2; batch++) await app.post(notes, Array(1000).fill({ title: "Many" }));

  await app.api("DELETE", `/folders/${folder.id}`);
  expect(await app.provider(notes)).toMatchObject({ folderId: null });
  expect(await app.list("/mappings")).toMatchObject([{ providerId: notes.id }]);
  await app.api("DELETE", `/providers/${notes.id}`);
  expect([await app.list("/mappings"), await app.titles(), await app.titles({ q: "many" })]).toEqual([[], [], []]);
});
