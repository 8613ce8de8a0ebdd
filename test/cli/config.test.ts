import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runSql } from "../support/database";
import { rss, serve } from "../support/site";
import { startScriptable } from "./script";

let app;
let site;
beforeAll(async () => {
  app = await startScriptable();
  site = await serve((_, response) => response.end(rss("Its own name", [{ title: "Story" }])));
});
afterAll(() => Promise.all([app.close(), site.close()]));

function applyFile(to, text, { flags = [], env = {} } = {}) {
  writeFileSync(join(to.dataDir, "setup.yaml"), text);
  return to.run(["config", "apply", "setup.yaml", ...flags], { env });
}
const put = async (config, options = {}) =>
  (await app.api("PUT", "/config", { config: { version: 1, ...config }, ...options })).changes;
const summary = (changes) => changes.map(({ action, kind, name }) => `${action} ${kind} ${name}`);
const EMPTY = { dashboards: [{ name: "Dashboard" }], folders: [], providers: [], displays: [], mappings: [] };

test("a configuration survives export, apply to an empty store and export again", async () => {
  await app.api("PATCH", "/dashboards/1", { name: "Home" });
  const second = await app.api("POST", "/dashboards", { name: "Dashboard" });
  const folder = await app.api("POST", "/folders", { name: "News: daily" });
  const feed = await app.addProvider(
    "feed",
    { url: `${site.url}/a`, headers: { "X-Key": "open sesame" } },
    {
      name: "Paper",
      folderId: folder.id,
      schedule: "0 7 * * *",
      timezone: "Europe/Paris",
      paused: true,
      retention: {},
    },
  );
  const body = `<opml><body><outline text="Two&#10;lines\x9b" xmlUrl="${site.url}/b"/></body></opml>`;
  await app.request("/api/v1/opml?paused=true", { method: "POST", body });
  const twins = [await app.addProvider("manual"), await app.addProvider("manual", { topic: "007" })];
  const lists = [
    await app.addDisplay("list", {}, { place: { x: 0, y: 0, w: 4, h: 6 } }),
    await app.addDisplay("list", {}, { dashboardId: second.id }),
  ];
  const hook = await app.addDisplay(
    "webhook",
    { url: site.url, secret: "hush-hush" },
    { name: "Café", timing: { quiet: { from: "22:00", to: "07:00" }, digest: { every: "day" } } },
  );
  await app.map(twins[1], lists[0], "tag:ci");
  await app.map(twins[0], lists[1]);
  await app.map(await app.system(), hook);
  await app.map(feed, hook, '"a phrase"');
  await app.api("POST", "/mappings", { displayId: lists[1].id, folderId: folder.id });
  await app.api("POST", "/mappings", { displayId: lists[0].id });

  const { stdout: exported, stderr } = await app.run(["config", "export"]);
  expect(exported).toContain("secret: { $env: WEBHOOK_CAFE_SECRET }");
  expect(exported).not.toMatch(/hush|sesame|\*{8}/);
  expect(stderr).toContain("set FEED_PAPER_HEADERS_X_KEY, WEBHOOK_CAFE_SECRET");
  expect((await applyFile(app, exported, { flags: ["--prune"] })).stdout).toBe("Nothing to change.\n");

  await using empty = await startScriptable();
  expect((await applyFile(empty, exported, { env: { FEED_PAPER_HEADERS_X_KEY: "open sesame" } })).stderr).toMatch(
    /^setup\.yaml:\d+:7: config\.secret: needs the variable WEBHOOK_CAFE_SECRET, which is not set\n$/,
  );
  const env = { FEED_PAPER_HEADERS_X_KEY: "open sesame", WEBHOOK_CAFE_SECRET: "hush-hush" };
  expect(await applyFile(empty, exported, { env })).toMatchObject({ code: 0, stderr: "" });
  expect((await empty.run(["config", "export"])).stdout).toBe(exported);
  expect(await applyFile(empty, exported, { env, flags: ["--check"] })).toMatchObject({ code: 0 });

  await empty.collect((await empty.list("/providers")).find(({ name }) => name === "Paper"));
  expect(site.requests.find(({ url }) => url === "/a").headers["x-key"]).toBe("open sesame");
  const rotated = await applyFile(empty, exported, { env: { ...env, WEBHOOK_CAFE_SECRET: "another" } });
  expect(rotated.stdout).toBe("~ display Café\n    config.secret: a new secret\nMade 1 change.\n");
});

test("a dry run shows the difference and changes nothing, and only --prune deletes", async () => {
  await put({ ...EMPTY, providers: ["Old", "Kept"].map((name) => ({ name, plugin: "manual" })) }, { prune: true });
  const text =
    "version: 1\nproviders:\n  - { name: Kept, plugin: manual, paused: true }\n  - { name: New, plugin: manual }";
  const before = await app.api("GET", "/config");
  expect(await applyFile(app, text, { flags: ["--check", "--prune"] })).toMatchObject({
    code: 6,
    stdout:
      "~ provider Kept\n    paused: false → true\n+ provider New\n- provider Old, with its items\nWould make 3 changes.\n",
  });
  expect((await applyFile(app, text, { flags: ["--dry-run"] })).code).toBe(0);
  expect(await app.api("GET", "/config")).toEqual(before);

  const names = async () => (await app.list("/providers")).map(({ name }) => name);
  await applyFile(app, text);
  expect(await names()).toEqual(["System", "Old", "Kept", "New"]);
  expect(await put({ displays: [] }, { prune: true })).toEqual([]);
  await applyFile(app, text, { flags: ["--prune"] });
  expect(await names()).toEqual(["System", "Kept", "New"]);
});

test("a renamed provider keeps its items, an edited filter replaces the old one, and a new provider collects", async () => {
  await put(EMPTY, { prune: true });
  const setup = (naming, filter) => ({
    providers: [{ ...naming, plugin: "feed", config: { url: site.url } }],
    displays: [{ name: "Front", plugin: "list" }],
    mappings: [{ provider: naming.name, display: "Front", filter }],
  });
  await put(setup({ name: "Paper" }, "one"));
  await expect.poll(() => app.titles()).toEqual(["Story"]);
  const renamed = setup({ name: "Gazette", was: "Paper" }, "two");
  expect(summary(await put(renamed, { prune: true }))).toEqual([
    "update provider Gazette",
    "update mapping Gazette → Front",
  ]);
  expect([await put(renamed, { prune: true }), await app.titles()]).toEqual([[], ["Story"]]);
  expect(await app.list("/mappings")).toMatchObject([{ filter: "two" }]);
});

test("a provider that was renamed after its feed since the export is still recognised", async () => {
  await put(EMPTY, { prune: true });
  const feed = await app.addProvider("feed", { url: site.url });
  const exported = await app.api("GET", "/config");
  await app.collect(feed);
  expect(await put(exported, { prune: true, dryRun: true })).toMatchObject([
    { action: "update", fields: [{ field: "name", from: "Its own name" }] },
  ]);
});

test("a failure midway reports the changes made and starts no provider, and applying again makes the remaining changes", async () => {
  await put(EMPTY, { prune: true });
  const text = `version: 1
providers: [{ name: Paper, plugin: feed, config: { url: "${site.url}" } }]
displays: [{ name: Front, plugin: list }]
mappings: [{ provider: Paper, display: Front }]`;
  const paper = async () => (await app.list("/providers")).find(({ name }) => name === "Paper");
  await runSql(app, `CREATE TRIGGER refuse BEFORE INSERT ON "Mapping" BEGIN SELECT RAISE(ABORT, 'No'); END`);
  const [first, second] = [await applyFile(app, text), await applyFile(app, text)];
  await runSql(app, "DROP TRIGGER refuse");

  expect([first.code, second.code]).toEqual([1, 1]);
  expect(first.stderr).toContain('Applying stopped at "create mapping Paper → Front".');
  expect(first.stderr).toContain("Changes made: create provider Paper; create display Front. Apply it again");
  expect(await paper()).toMatchObject({ paused: true, run: null });

  expect((await applyFile(app, text)).stdout).toBe(
    "~ provider Paper\n    paused: true → false\n+ mapping Paper → Front\nMade 2 changes.\n",
  );
  expect((await applyFile(app, text)).stdout).toBe("Nothing to change.\n");
  await expect.poll(() => app.titles()).toEqual(["Story"]);
});

describe("an invalid file changes nothing, and the error says where the problem is", () => {
  const VALID_START = "version: 1\nfolders:\n  - name: Sound\n";
  const provider = (lines) => `providers:\n  - name: A\n    ${lines.join("\n    ")}`;

  test.concurrent.each([
    ["providers:\n\t- name: A", /^setup\.yaml:5:1: Tabs/],
    ["  - name: Sound", /^setup\.yaml:4:5: name: is listed twice/],
    ["provider: []", /^setup\.yaml:1:1: the file: has the key "provider", but takes version, /],
    [provider(["plugin: feed", "schedule: often"]), /^setup\.yaml:7:5: schedule: "often" is neither/],
    [provider(["plugin: feed", "config:", "  url: ftp://x"]), /^setup\.yaml:8:7: config\.url: must be/],
    [
      provider(["plugin: manual", "config: { topik: a }"]),
      /^setup\.yaml:7:15: config\.topik: is not a setting of manual/,
    ],
    [provider(["plugin: manual", "paused: { $env: X }"]), /^setup\.yaml:7:5: paused: cannot be a variable/],
    [
      `${provider(["plugin: nothing"])}\nmappings:\n  - { provider: A, display: Gone }`,
      /^setup\.yaml:6:5: plugin: There is no plugin "nothing".*\nsetup\.yaml:8:20: display: there is no display "Gone"/,
    ],
  ])("%j", async (text, message) => {
    const { code, stderr } = await app.run(["config", "apply", "-"], { input: VALID_START + text });
    expect([code, stderr.replaceAll("standard input", "setup.yaml")]).toEqual([2, expect.stringMatching(message)]);
    expect(await app.list("/folders")).toEqual([]);
  });

  const list = { name: "Twin", plugin: "list" };
  test.each([
    [{ version: 2 }, "version"],
    [{ dashboards: [] }, "dashboards"],
    [{ providers: [{ name: "A", plugin: "manual", schedule: "1h" }] }, "providers.0.schedule"],
    [{ providers: [{ name: "A", plugin: "manual", folder: "Gone" }] }, "providers.0.folder"],
    [{ providers: ["A", "B"].map((name) => ({ name, plugin: "system" })) }, "providers.1.plugin"],
    [{ displays: [{ ...list, timing: { digest: { every: "hour" } } }] }, "displays.0.timing"],
    [{ displays: [list, list], mappings: [{ display: "Twin" }] }, "mappings.0.display"],
    [{ displays: [list], mappings: [{ display: "Twin", filter: "(open" }] }, "mappings.0.filter"],
  ])("%j has an error in %s", async (config, field) => {
    const before = await app.api("GET", "/config");
    const rejection = await put({ folders: [{ name: "Sound" }], ...config }, { prune: true }).catch((error) => error);
    expect(Object.keys(rejection.fields)).toEqual([`config.${field}`]);
    expect(await app.api("GET", "/config")).toEqual(before);
  });
});
