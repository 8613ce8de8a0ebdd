import { createWriteStream, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { startScriptable } from "./script";

const ROWS = 26;
/** `data` is not indexed, so even this much is quick to store. */
const PADDING = "x".repeat(4 * 2 ** 20);

let app;
beforeAll(async () => {
  app = await startScriptable();
});
afterAll(() => app.close());

async function writeLargeFile(name, rowOf) {
  function* lines() {
    for (let id = ROWS; id > 0; id--) yield `${JSON.stringify(rowOf(id))}\n`;
  }
  await pipeline(lines, createWriteStream(join(app.dataDir, name)));
  expect(statSync(join(app.dataDir, name)).size).toBeGreaterThan(LIMITS.importBytes);
}

test("an export that is larger than the limit is imported, and no temporary file is left behind", async () => {
  const archive = await app.addProvider("manual", {}, { name: "Archive" });
  const receivedAt = "2026-01-01T00:00:00.000Z";
  const common = { provider: "Notes", data: PADDING, receivedAt, read: true, starred: false };
  await writeLargeFile("export.jsonl", (id) => ({ id, key: `k${id}`, ...common }));
  await app.post(archive, [{ key: "k1", data: PADDING }]);

  const { stdout } = await app.run(["import", "items", "export.jsonl", "--to", "Archive"]);
  expect(stdout).toBe(`Found ${ROWS} rows, and stored ${ROWS - 1} new items and updated 1 item.\n`);
  const { results } = await app.api("GET", `/items?provider=${archive.id}&limit=2`);
  expect(results[1]).toMatchObject({ key: `k${ROWS}`, receivedAt, read: true });
  expect(readdirSync(join(app.dataDir, "cache")).filter((name) => name.startsWith("import"))).toEqual([]);
});

test("any other file of that size is refused", async () => {
  const notes = await app.addProvider("manual", {}, { name: "Notes" });
  await writeLargeFile("other.jsonl", (id) => ({ key: `k${id}`, data: PADDING }));
  expect(await app.run(["import", "items", "other.jsonl", "--to", "Notes"])).toMatchObject({
    code: 2,
    stderr: "The file is larger than 100 MB, which is the limit.\n",
  });
  expect(await app.items(notes)).toEqual([]);
});
