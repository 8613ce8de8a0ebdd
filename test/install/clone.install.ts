import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { scratchFolder } from "../support/client";
import { startServer } from "../support/server";
import { compilerCalls, ENV, NEEDS_COMPILER, REUSE_ADDON, ROOT, run, SOURCES, VERSIONS } from "./tools";

describe.runIf(SOURCES.includes("clone"))(`npm start in a fresh clone with ${VERSIONS}`, () => {
  let clone;
  // The helper adds the argument "serve", which `sh -c` treats as $0 and ignores.
  const npmStart = () => startServer({ program: ["sh", "-c", "exec npm start"], cwd: clone, env: ENV });

  async function expectToCollect(app) {
    await app.install("greeter", 'mode: "scheduled", collect: () => [{ title: "Hello" }]');
    expect(await app.collect(await app.addProvider("greeter"))).toMatchObject({ status: "succeeded", stored: 1 });
    expect((await app.request("/login")).status).toBe(200);
  }

  beforeAll(async () => {
    clone = scratchFolder();
    await run("git", ["clone", "--quiet", ROOT, clone]);
    const addon = "sqlite/v12/node_modules";
    if (REUSE_ADDON) cpSync(join(ROOT, addon), join(clone, addon), { recursive: true });
    // Installing and building may take longer than `startServer` waits, so do it first. The invalid PORT makes
    // `npm start` exit afterwards.
    await expect(run("sh", ["-c", "PORT=none npm start"], clone)).rejects.toThrow(/PORT: must be a whole number/);
  });
  afterAll(() => rmSync(clone, { recursive: true, force: true }));

  test.skipIf(NEEDS_COMPILER)("compiles nothing", () => {
    expect(compilerCalls()).toEqual([]);
    expect(readdirSync(join(clone, "sqlite/v12"))).not.toContain("node_modules");
  });

  test("serves without installing again, and leaves the checkout clean", async () => {
    await using app = await npmStart();
    await expectToCollect(app);
    expect(app.output()).not.toContain("Installing");
    expect(await run("git", ["status", "--porcelain"], clone)).toBe("");
  });

  test("replaces an addon and a bundle that were deleted", async () => {
    for (const path of ["node_modules/better-sqlite3-13/prebuilds", "dist/sandbox/worker.js"])
      rmSync(join(clone, path), { recursive: true });
    await using app = await npmStart();
    await expectToCollect(app);
  });
});
