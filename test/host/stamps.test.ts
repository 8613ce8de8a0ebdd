import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { filesUnder, unlessDone } from "../../scripts/lib/stamps.js";
import { scratchFolder } from "../support/client";

let folder;
const at = (name) => join(folder, name);
const build = () => writeFileSync(at("output"), "built");

/** Runs the build step. Returns the argument that `work` was called with, or "skipped" if it was not called. */
async function runStep(work = build, salt = "node 22") {
  let received = "skipped";
  const step = { stamp: at(".stamp"), inputs: [at("input")], outputs: () => filesUnder(at("output")), salt };
  await unlessDone(step, (state) => {
    received = state;
    work();
  });
  return received;
}

beforeEach(async () => {
  folder = scratchFolder();
  writeFileSync(at("input"), "first");
  await runStep();
});
afterEach(() => rmSync(folder, { recursive: true }));

test("a step is skipped until its inputs or its salt change", async () => {
  expect(await runStep()).toBe("skipped");
  writeFileSync(at("input"), "second");
  expect(await runStep()).toEqual({ damaged: false });
  expect(await runStep(build, "node 24")).toEqual({ damaged: false });
});

test.each([
  ["deleted", () => rmSync(at("output"))],
  ["cut short", () => writeFileSync(at("output"), "")],
])("a step whose output was %s is done again", async (_, damage) => {
  damage();
  expect(await runStep()).toEqual({ damaged: true });
  expect(await runStep()).toBe("skipped");
});

test("a step that failed halfway is done again, even when its inputs change back", async () => {
  writeFileSync(at("input"), "second");
  const failing = () => {
    writeFileSync(at("output"), "wrong");
    throw new Error("Interrupted");
  };
  await expect(runStep(failing)).rejects.toThrow("Interrupted");
  writeFileSync(at("input"), "first");
  expect(await runStep()).toEqual({ damaged: true });
});

test("a step that makes nothing fails, and is not stamped", async () => {
  rmSync(at("output"));
  await expect(runStep(() => {})).rejects.toThrow(/made no files/);
  expect(await runStep()).toEqual({ damaged: true });
});

test("a stamp from an earlier version, which holds only a digest, is ignored", async () => {
  writeFileSync(at(".stamp"), "9f86d081884c7d65");
  expect(await runStep()).toEqual({ damaged: false });
});
