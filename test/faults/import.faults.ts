import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../support/app";

const MB = 2 ** 20;
const HEADER = "key,generatedKey,checksum";

function* endlessExport() {
  yield Buffer.from(`${HEADER},text\n`);
  for (let key = 0; ; key++) yield Buffer.from(`${key},,,${"x".repeat(MB / 8)}\n`);
}

/**
 * A small export with a column name of 100 kB. The import's working copy on disk repeats that name in each of the 5,000
 * rows, so it would grow to 500 MB.
 */
function* smallExportWithLongName() {
  yield Buffer.from(`${HEADER},${"n".repeat(100_000)}\n${"k,,,1\n".repeat(5000)}`);
}

test.for([
  ["an export without end", endlessExport],
  ["a small export with a large working copy", smallExportWithLongName],
])("%s is refused before the disk is full", async ([, chunks], { skip }) => {
  await using app = await startApp();
  const notes = await app.addProvider("manual");
  const folder = join(app.dataDir, "cache");
  mkdirSync(folder, { recursive: true });
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=150m", "tmpfs", folder]).status !== 0)
    skip("this machine does not allow it");
  using _mounted = { [Symbol.dispose]: () => void execFileSync("umount", ["--lazy", folder]) };

  let leastFree = Infinity;
  const watch = setInterval(() => {
    const { bavail, bsize } = statfsSync(folder);
    leastFree = Math.min(leastFree, bavail * bsize);
  }, 1);
  const request = { method: "POST", body: ReadableStream.from(chunks()), duplex: "half" };
  const response = await app.request(`/api/v1/providers/${notes.id}/import`, request);
  clearInterval(watch);

  expect(response.status).toBe(507);
  expect((await response.json()).message).toContain("no room for a working copy");
  expect(leastFree).toBeGreaterThan(14 * MB);
  expect(await app.items(notes)).toEqual([]);
});
