// Sends oversized inputs to the real server, which has far less memory than any of them would take if it were accepted.
import { request as send } from "node:http";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { TOKEN } from "../support/client";
import { startServer } from "../support/server";
import { rss, serve } from "../support/site";

const MB = 2 ** 20;
let server;
let notes;

beforeAll(async () => {
  server = await startServer({ env: { NODE_OPTIONS: "--max-old-space-size=256" } });
  notes = await server.addProvider("manual");
});
afterEach(async () => {
  expect((await server.metrics()).process_resident_memory_bytes).toBeLessThan(1024 * MB);
  expect(server.output()).not.toContain('"level":"error"');
});
afterAll(() => server.close());

/** Sends an endless body, which has no Content-Length to be rejected by, and returns the response. */
function answerToEndless(path) {
  const spaces = Buffer.alloc(MB, " ");
  return new Promise((resolve, reject) => {
    const request = send(server.url + path, { method: "POST", headers: { authorization: `Bearer ${TOKEN}` } });
    request.on("error", reject).on("response", async (response) => {
      resolve({ status: response.statusCode, text: String(Buffer.concat(await response.toArray())) });
      request.destroy();
    });
    new Readable({
      read() {
        this.push(spaces);
      },
    }).pipe(request);
  });
}

const nested = (levels) => `${"[".repeat(levels)}${"]".repeat(levels)}`;

test.each([
  ["/api/v1/providers/2/items", "32 MB"],
  ["/api/v1/providers/2/import", "100 MB"],
  ["/api/v1/opml", "20 MB"],
  ["/ntfy/topic", "1 MB"],
])("an endless body sent to %s is rejected at %s", async (path, limit) => {
  expect(await answerToEndless(path)).toEqual({ status: 413, text: expect.stringContaining(`larger than ${limit}`) });
});

test.each([
  ["an item that is too large", JSON.stringify({ text: "a".repeat(6 * MB) }), "can be at most 5 MB"],
  ["data nested a little too deep", `{"data": ${nested(LIMITS.nesting + 1)}}`, "nested more than 64 deep"],
  ["data nested without end", `{"data": ${nested(500_000)}}`, "nested more than 64 deep"],
  ["too many items", Array(LIMITS.batchItems + 1).fill('{"title": "A"}'), "1000"],
])("a post of %s is rejected", async (_, items, cause) => {
  const body = `{"items": [${items}]}`;
  const response = await server.request(`/api/v1/providers/${notes.id}/items`, { method: "POST", body });
  expect([response.status, (await response.json()).message]).toEqual([400, expect.stringContaining(cause)]);
});

test("a row that is nested too deeply is skipped, and a query that is too long is rejected", async () => {
  const body = `{"title": "Kept"}\n{"data": ${nested(500_000)}}`;
  const response = await server.request(`/api/v1/providers/${notes.id}/import?preview=true`, { method: "POST", body });
  expect((await response.json()).problems).toEqual([{ line: 2, cause: expect.stringContaining("nested more than") }]);
  await expect(server.titles({ q: "a".repeat(LIMITS.queryLength + 1) })).rejects.toThrow("at most 2000 characters");
});

test.each([
  ["unpacks to 10 GB", () => Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(10 * MB)))), "more than 32 MB"],
  ["has 100,000 entries", () => gzipSync(rss("Feed", Array(100_000).fill({ title: "A" }))), "over 50,000 entries"],
  ["nests without end", () => gzipSync(`<rss><channel>${"<a>".repeat(1_000_000)}`), "nested over 500 deep"],
])("a feed that %s fails its run", async (_, body, cause) => {
  await using site = await serve((_, response) => response.writeHead(200, { "content-encoding": "gzip" }).end(body()));
  expect((await server.collect(await server.addProvider("feed", { url: site.url }))).error).toContain(cause);
});

test("a stream that the server ends no longer counts against its token", async () => {
  const { token } = await server.api("POST", "/tokens", { name: "Probe", scope: "read" });
  const asked = { method: "HEAD", headers: { authorization: `Bearer ${token}` } };
  for (let count = 0; count <= LIMITS.callerStreams; count++)
    expect((await fetch(`${server.url}/api/v1/events`, asked)).status).toBe(200);
});
