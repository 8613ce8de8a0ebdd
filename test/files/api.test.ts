import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { readOpml, writeOpml } from "@/server/files/opml";
import { startApp } from "../support/app";
import { runSql } from "../support/database";
import { seeded } from "../support/property";
import { rss, serve } from "../support/site";
import { until } from "../support/until";

const CORPUS = process.env.OPML_CORPUS;

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

async function upload(path, body, headers = {}) {
  const response = await app.request(`/api/v1${path}`, { method: "POST", body, headers });
  return { status: response.status, ...(await response.json()) };
}

const opml = (outlines) => `<opml version="2.0"><body>\n${outlines}\n</body></opml>`;
const importPaused = (file) => upload("/opml?paused=true", file);
const rows = (count) => `title,n\n${Array.from({ length: count }, (_, n) => `Row ${n},${n}`).join("\n")}`;

describe("OPML", () => {
  it("keeps names and folders from a sloppy file, and says what it skipped", async () => {
    const file = `<?xml version="1.0" encoding="windows-1251"?>${opml(`<outline text="News"><OUTLINE TITLE="Мир">
      <outline text="Q&A &amp; caf&eacute;" XMLURL=" http://127.0.0.1/sloppy?a=1&copy=2 "/></OUTLINE>
      <outline xmlurl='feed://127.0.0.1/nameless'/></outline>
      <outline text="Mail" xmlUrl="mailto:me"/>
      <outline text="Site" type="rss"/>
      <outline xmlUrl="http://127.0.0.1/nameless"/>`)}`;
    expect(await importPaused(iconv.encode(file, "windows-1251"))).toMatchObject({
      created: 2,
      problems: [
        { line: 5, cause: expect.stringMatching(/"mailto:me" must be the URL of a feed/) },
        { line: 6, cause: expect.stringMatching(/"Site" has no feed URL/) },
        { line: 7, cause: "It repeats the feed on line 4." },
      ],
    });
    const folders = Object.fromEntries((await app.list("/folders")).map(({ name, id }) => [name, id]));
    expect((await app.list("/providers")).slice(-2)).toMatchObject([
      {
        name: "Q&A & café",
        config: { url: "http://127.0.0.1/sloppy?a=1&copy=2" },
        folderId: folders["News / Мир"],
        paused: true,
      },
      { name: "127.0.0.1", config: { url: "http://127.0.0.1/nameless" }, folderId: folders.News },
    ]);
  });

  it("collects at once, and adds nothing again after the feed has moved", async () => {
    await using site = await serve((request, response) =>
      request.url === "/old"
        ? response.writeHead(301, { location: "/new" }).end()
        : response.end(rss("Theirs", [{ title: "Hello" }])),
    );
    const file = opml(`<outline text="Mine" xmlUrl="${site.url}/old"/>`);
    expect(await upload("/opml", file)).toMatchObject({ created: 1 });
    const feed = await until("the feed to move", async () =>
      (await app.list("/providers")).find(({ config }) => config.url === `${site.url}/new`),
    );
    expect(feed.name).toBe("Mine");
    expect(await importPaused(file)).toMatchObject({ created: 0, existing: 1 });
    await app.api("DELETE", `/providers/${feed.id}`);
    expect(await importPaused(file)).toMatchObject({ created: 1 });
  });

  it("exports without logins, and importing that export adds nothing", async () => {
    const config = { url: "http://me:hunter2@127.0.0.1/private", headers: { "x-key": "hunter2" } };
    await app.addProvider("feed", config, { name: "Private", paused: true });
    const exported = await (await app.request("/api/v1/opml")).text();
    expect(exported).toContain('xmlUrl="http://127.0.0.1/private"');
    expect(exported).not.toContain("hunter2");
    expect(await importPaused(exported)).toMatchObject({ created: 0, skipped: 0 });
  });

  it("adds each feed once when two imports run together", async () => {
    const file = opml(
      Array.from({ length: 1000 }, (_, n) => `<outline xmlUrl="http://127.0.0.1/many/${n}"/>`).join("\n"),
    );
    const reports = await Promise.all([importPaused(file), importPaused(file)]);
    expect(reports.map(({ created }) => created).sort()).toEqual([0, 1000]);
  });

  it("refuses a file that is not OPML", async () => {
    expect(await importPaused(rss("A feed", []))).toMatchObject({
      status: 400,
      message: expect.stringContaining("not OPML"),
    });
  });

  it("reads back whatever it writes", () => {
    const name = fc.string({ unit: fc.constantFrom(..."a<>&\"';#é/"), minLength: 1 });
    const feed = fc.record({ name, folder: name, url: name.map((query) => `http://127.0.0.1/?${query}`) });
    fc.assert(
      fc.property(feed, (one) => void expect(readOpml(writeOpml([one])).feeds).toMatchObject([one])),
      seeded(),
    );
  });

  // These files name real hosts, so their feeds are always added as paused and are never fetched.
  it.skipIf(!CORPUS)(
    "imports each file of OPML_CORPUS with the right count",
    async () => {
      await using fresh = await startApp();
      for (const [name, count] of Object.entries(JSON.parse(readFileSync(join(CORPUS, "expected.json"), "utf8")))) {
        const send = async () =>
          (
            await fresh.request("/api/v1/opml?paused=true", { method: "POST", body: readFileSync(join(CORPUS, name)) })
          ).json();
        expect.soft(await send(), name).toMatchObject({ created: count });
        expect.soft(await send(), name).toMatchObject({ created: 0 });
        // Some feeds are in several files, so each file's providers are deleted before the next is imported.
        await runSql(fresh, 'DELETE FROM "Provider" WHERE NOT "system"');
      }
    },
    300_000,
  );
});

describe("importing items", () => {
  it("previews without storing, then stores with progress, and adds nothing the second time", async () => {
    const notes = await app.addProvider("manual");
    const [path, file] = [`/providers/${notes.id}/import`, `${rows(1200)}\nToo,many,cells`];
    const preview = await upload(`${path}?preview=true`, file);
    expect(preview).toMatchObject({ format: "csv", encoding: "utf-8", separator: ",", total: 1200, skipped: 1 });
    expect(preview.columns).toEqual([
      { name: "title", target: "title" },
      { name: "n", target: "data.n" },
    ]);
    expect(preview.items[1]).toMatchObject({ title: "Row 1", data: { n: 1 } });
    expect([await app.items(notes), await app.runs(notes)]).toEqual([[], []]);

    using stream = await app.watch();
    expect(await upload(path, file, { "content-type": "application/json" })).toMatchObject({
      stored: 1200,
      problems: [{ line: 1202 }],
    });
    await expect
      .poll(() => stream.of("status").at(-1))
      .toMatchObject({ status: "succeeded", percent: 100, skipped: 1 });
    expect(stream.of("status")).toContainEqual(expect.objectContaining({ status: "running", stored: 1000 }));
    expect(await upload(path, file)).toMatchObject({ stored: 0 });
  });

  it("stores nothing from a file whose last row is ambiguous, and leaves the provider healthy", async () => {
    const notes = await app.addProvider("manual");
    const rejection = await upload(`/providers/${notes.id}/import`, `${rows(1500)}\nLast,1.234`);
    expect(rejection).toMatchObject({ status: 400, fields: { decimal: expect.stringContaining("Line 1502") } });
    expect(await app.items(notes)).toEqual([]);
    expect(await app.provider(notes)).toMatchObject({ health: "active", run: { status: "failed" } });
  });

  it("takes a file from a form, and does not deliver its items to a webhook", async () => {
    await using hook = await serve((_, response) => response.end());
    const notes = await app.addProvider("manual");
    await app.map(notes, await app.addDisplay("webhook", { url: hook.url }));
    const form = new FormData();
    form.set("file", new File(["title;Day\nOld;03/04/2026"], "old.csv"));
    expect(await upload(`/providers/${notes.id}/import?dateColumn=day&dateOrder=dmy`, form)).toMatchObject({
      stored: 1,
    });
    expect(await app.items(notes)).toMatchObject([{ title: "Old", publishedAt: "2026-04-03T00:00:00.000Z" }]);
    await app.idle();
    expect(hook.requests).toEqual([]);
  });

  it("says that it read only the first file of a form", async () => {
    const form = new FormData();
    form.append("file", new File(["title\nFirst"], "first.csv"));
    form.append("file", new File(["title\nSecond"], "second.csv"));
    expect(await upload(`/providers/${(await app.addProvider("manual")).id}/import`, form)).toMatchObject({
      stored: 1,
      notes: [expect.stringContaining("Only the first file")],
    });
  });

  it("says in the run's log how many skipped rows the log has no room for", async () => {
    const notes = await app.addProvider("manual");
    const { runId } = await upload(`/providers/${notes.id}/import`, `title,url\nKept,a\n${"Again,a\n".repeat(250)}`);
    expect(JSON.stringify(await app.api("GET", `/runs/${runId}/log`))).toContain("Skipped 51 more.");
  });

  it("refuses a wrong provider, option or size", async () => {
    const [notes, system] = [await app.addProvider("manual"), await app.system()];
    const path = `/providers/${notes.id}/import`;
    expect(await upload(`/providers/${system.id}/import`, rows(1))).toMatchObject({ status: 400 });
    expect(await upload("/providers/999999/import", rows(1))).toMatchObject({ status: 404 });
    expect((await upload(`${path}?dateOrder=us`, rows(1))).message).toBe("dateOrder: must be dmy, mdy or ymd");
    expect((await upload(path, rows(1), { "content-length": "200000000" })).message).toContain("100 MB");
  });

  it.each([
    ["cancelling", 409, (run) => app.api("POST", `/runs/${run.id}/cancel`)],
    ["a restart", 503, () => app.restart()],
  ])("is ended by %s", async (_, status, interrupt) => {
    const notes = await app.addProvider("manual");
    const answer = upload(`/providers/${notes.id}/import`, rows(50_000));
    await interrupt(await until("the import to start", async () => (await app.runs(notes))[0]));
    expect(await answer).toMatchObject({ status });
    expect(await app.runs(notes)).toMatchObject([{ status: "cancelled" }]);
  });
});
