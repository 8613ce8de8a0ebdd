import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { pluginSource } from "../support/client";
import { freePort, rss, serve } from "../support/site";
import { startScriptable } from "./script";

const ESCAPE_SEQUENCES = "\x1b]0;owned\x07\x9b2J\u202e";
// biome-ignore lint/suspicious/noControlCharactersInRegex: the test looks for control characters
const CONTROL_CHARACTERS = /[\x1b\x07\x9b\u202e]/;

/** Makes the command treat its standard output and standard error as a terminal. */
const ON_TERMINAL = {
  env: { NODE_OPTIONS: "--import=data:text/javascript,process.stdout.isTTY=process.stderr.isTTY=true" },
};

let app;
let notes;
beforeAll(async () => {
  app = await startScriptable();
  notes = await app.addProvider("manual", {}, { name: "Notes" });
  await Promise.all([1, 2].map(() => app.addProvider("manual", {}, { name: "Twin" })));
});
afterAll(() => app.close());

test("a feed is added, run, mapped, searched, unmapped and deleted, all by name", async () => {
  await using site = await serve((_, response) => response.end(rss("News", [{ title: "Otters" }, { title: "Bees" }])));
  const add = ["provider", "add", "feed", "--set", `url=${site.url}`, "--name", "Nature", "--folder", "Outside"];
  const [feed] = await app.json([...add, "--on-demand"]);
  expect(await app.list("/folders")).toEqual([{ id: feed.folderId, name: "Outside" }]);
  expect((await app.run(["provider", "run", "nature"])).stdout).toBe("Nature stored 2 new items.\n");
  expect((await app.run(["provider", "list"])).stdout).toMatch(
    /^ID +NAME +PLUGIN +HEALTH.*\n\d+ +Nature +feed +active\n$/s,
  );

  await app.json(["display", "add", "list", "--name", "Front"]);
  await app.json(["map", "--folder", "Outside", "--to", "Front", "--filter", "-bees"]);
  expect((await app.run(["display", "list"])).stdout).toMatch(/Front +list +folder Outside \(-bees\)/);
  expect(await app.json(["search", "--display", "Front"])).toMatchObject([{ title: "Otters" }]);
  expect((await app.run(["search", "bee*"])).stdout).toMatch(/^\d{4}-\d\d-\d\d \d\d:\d\d {2}Nature {2}Bees\n$/);

  await app.json(["unmap", "--folder", "Outside", "--from", "Front"]);
  expect(await app.list("/mappings")).toEqual([]);
  expect(await app.json(["provider", "pause", "Nature"])).toMatchObject([{ paused: true }]);
  await Promise.all([app.json(["provider", "delete", "Nature"]), app.json(["display", "delete", "Front"])]);
  expect([await app.list("/displays"), await app.titles({ q: "otters" })]).toEqual([[], []]);
});

test("a setting gets the type that its plugin declares, and a failed run fails the command with its cause", async () => {
  const config =
    "z.object({ pin: z.string(), count: z.number(), on: z.boolean(), names: z.array(z.string()), key: secret() })";
  app.writePlugin(
    "typed.mjs",
    pluginSource("typed", `mode: "scheduled", config: ${config}, collect() { throw new Error("No luck"); }`),
  );
  await app.json(["plugin", "register", "typed"]);
  expect((await app.run(["plugin", "show", "typed"])).stdout).toMatch(/^count +number +\(required\)$/m);
  const settings = ["pin=007", "count=3", "on=true", "names=a, b"].flatMap((each) => ["--set", each]);
  const [provider] = await app.json(["provider", "add", "typed", ...settings, "--config", "-"], {
    input: '{"key": "k"}',
  });
  expect(provider.config).toEqual({ pin: "007", count: 3, on: true, names: ["a", "b"], key: "********" });
  const { code, stdout, stderr } = await app.run(["provider", "run", "typed", "--json"]);
  expect([code, JSON.parse(stdout).status, stderr]).toEqual([
    1,
    "failed",
    expect.stringMatching(/^typed failed.*No luck/),
  ]);
});

test.each([
  [
    ["Two", "words", "--tag", "a", "--tag", "b", "--data", '{"n": 1}'],
    "",
    { title: "Two words", tags: ["a", "b"], data: { n: 1 } },
  ],
  [[], "\ufeffSubject\r\n\r\n  Body\r\nMore\r\n", { title: "Subject", text: "  Body\nMore" }],
  [["Disk", "--text", "-"], "98%\n", { title: "Disk", text: "98%" }],
  [
    ["--item", "-", "--url", "https://example.com/"],
    '{"author": "Cron"}',
    { author: "Cron", url: "https://example.com/" },
  ],
])("post %j with %j on standard input", async (args, input, item) => {
  expect(await app.json(["post", "--to", "Notes", ...args], { input })).toEqual([{ stored: 1 }]);
  expect((await app.items(notes))[0]).toMatchObject(item);
});

test("a token that may only publish can post by id, and gets an explanation if it uses a name", async () => {
  const { token } = await app.api("POST", "/tokens", { name: "Cron", scope: "publish", providerId: notes.id });
  const post = (to) => app.run(["post", "--to", to, "Hello"], { env: { INFOAGG_TOKEN: token } });
  expect(await Promise.all([post(String(notes.id)), post("Notes")])).toMatchObject([
    { code: 0 },
    { code: 4, stderr: "This token is not allowed to look up names. Give the provider's id.\n" },
  ]);
});

test("following a display resumes after the connection drops, with no gap and no repeat", async () => {
  const [live, panel] = [
    await app.addProvider("manual", {}, { name: "Wire" }),
    await app.addDisplay("list", {}, { name: "Live" }),
  ];
  await app.map(live, panel);
  const following = app.spawn(["follow", "Live", "--json", "--limit", "3"]);
  onTestFinished(() => following.child.kill());
  await expect.poll(() => following.stderr).toContain("Waiting");
  await app.post(notes, [{ title: "Elsewhere" }]);
  await app.post(live, [{ title: "Before" }]);
  await expect.poll(() => following.stdout).toContain("Before");
  await app.whileDown(async () => {
    await app.restart();
    await app.post(live, [{ title: "During" }]);
  });
  await expect.poll(() => following.stderr).toContain("Connected again");
  await app.post(live, [{ title: "After" }]);
  const { code, stdout } = await following.ended;
  expect([code, stdout.match(/(?<="title":")\w+/g)]).toEqual([0, ["Before", "During", "After"]]);
});

test("an import reports skipped rows, shows progress only on a terminal, and its items can be exported again", async () => {
  const provider = await app.addProvider("manual", {}, { name: "Prices" });
  const rows = Array.from({ length: 1200 }, (_, row) => `Tea ${row},03/04/2026\n`).join("");
  writeFileSync(join(app.dataDir, "prices.csv"), `title,Day\n${rows}Odd,03/04/2026,1\n`);
  const command = ["import", "items", "prices.csv", "--to", "Prices", "--date-column", "Day"];
  expect(await app.run(command)).toMatchObject({ code: 2, stderr: expect.stringContaining("--date-order") });

  command.push("--date-order", "dmy");
  const tried = await app.run([...command, "--dry-run"]);
  expect([tried.stdout, await app.items(provider)]).toEqual([expect.stringContaining("Day → publishedAt"), []]);
  expect(tried.stderr).toMatch(/^Skipped line 1202\./m);
  expect(tried.stderr).not.toMatch(CONTROL_CHARACTERS);
  expect(await app.run(command, ON_TERMINAL)).toMatchObject({
    stdout: "Found 1,200 rows, and stored 1,200 new items.\n",
    stderr: expect.stringMatching(/░ 0% {2}Sending/),
  });

  await app.run(["export", "items", "--provider", "Prices", "-o", "out.jsonl"]);
  const exported = readFileSync(join(app.dataDir, "out.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect([exported.length, exported[0].publishedAt]).toEqual([1200, "2026-04-03T00:00:00.000Z"]);
  expect(await app.json(["search", "tea", "--all"])).toHaveLength(1200);
  expect(await app.json(["export", "sql", "SELECT count(*) AS n FROM items WHERE provider = 'Prices'"])).toEqual([
    { n: 1200 },
  ]);

  const cutShort = app.spawn(["search", "tea", "--all", "--json"]);
  cutShort.child.stdout.once("data", () => cutShort.child.stdout.destroy());
  expect(await cutShort.ended).toMatchObject({ code: 0, stderr: "" });
});

test("feeds are imported and exported as OPML", async () => {
  const url = `http://127.0.0.1:${await freePort()}/feed`;
  const input = `<opml><body><outline text="Quiet" xmlUrl="${url}"/></body></opml>`;
  expect((await app.run(["import", "opml", "-", "--paused"], { input })).stdout).toBe("Added 1 feed.\n");
  expect((await app.run(["export", "opml"])).stdout).toContain(`xmlUrl="${url}"`);
});

test("an export that is interrupted leaves the old file as it was", async () => {
  await using site = await serve((_, response) => response.write("id,title\n", () => response.destroy()));
  writeFileSync(join(app.dataDir, "kept.csv"), "old");
  expect((await app.run(["export", "items", "-o", "kept.csv", "--server", site.url])).code).toBe(1);
  expect(readFileSync(join(app.dataDir, "kept.csv"), "utf8")).toBe("old");
  expect(readdirSync(app.dataDir).filter((name) => name.startsWith("kept"))).toEqual(["kept.csv"]);
});

test("collected text cannot send control sequences to a terminal", async () => {
  await app.post(notes, [{ title: `Hostile ${ESCAPE_SEQUENCES}`, text: ESCAPE_SEQUENCES }]);
  const outputs = await Promise.all(
    [["search"], ["search", "--json", "--bodies"], ["export", "items"], ["export", "items", "--json"]].map((args) =>
      app.run([...args, "hostile"], ON_TERMINAL),
    ),
  );
  for (const { stdout } of outputs) {
    expect(stdout).toContain("Hostile");
    expect(stdout).not.toMatch(CONTROL_CHARACTERS);
  }
  expect(JSON.parse(outputs[1].stdout).text).toBe(ESCAPE_SEQUENCES);
});

test.concurrent.each([
  [["search", "--limt", "5"], {}, 2, /unknown option '--limt'.*--limit/s],
  [["search", "(open"], {}, 2, /^q: .*bracket/],
  [["provider", "add", "feed", "--set", "link=x"], {}, 2, /^feed has no setting "link"\. It takes url/],
  [["provider", "run", "Twin"], {}, 2, /^Several providers are named "Twin"\. Give one of their ids: \d+, \d+/],
  [["map", "--to", "1"], {}, 2, /^Give one of these/],
  [["post", "--to", "Notes"], {}, 2, /^There is nothing to post/],
  [["post", "--to", "Notes", "--item", '{"publishedAt": "soon"}'], {}, 2, /^item\.publishedAt: "soon" is not a date/],
  [["follow", "999"], {}, 3, /^There is no display 999/],
  [["import", "opml", "missing.opml"], {}, 3, /^There is no file missing\.opml/],
  [["status"], { INFOAGG_TOKEN: "" }, 4, /^There is no token/],
  [["status"], { INFOAGG_TOKEN: "wrong" }, 4, /does not know the token in INFOAGG_TOKEN/],
])("%j with %j exits with %i, and says why", async (args, env, code, message) => {
  expect(await app.run(args, { env })).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
});

test("the command explains why the app cannot be reached, and does not follow a redirect with the token", async () => {
  await using page = await serve((_, response) => response.end("<html>"));
  await using moved = await serve((_, response) => response.writeHead(308, { location: `${page.url}/moved` }).end());
  const env = { INFOAGG_SERVER: "", PORT: String(await freePort()) };
  const saying = (cause) => ({ code: 5, stderr: expect.stringContaining(cause) });
  expect(
    await Promise.all([
      app.run(["follow"], { env }),
      app.run(["status", "--server", page.url]),
      app.run(["status", "--server", moved.url]),
    ]),
  ).toMatchObject([
    saying(`http://127.0.0.1:${env.PORT}: nothing listens there`),
    saying("something else answers"),
    saying(`redirects to ${page.url}`),
  ]);
  expect(page.requests).toHaveLength(1);
});
