import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { call, logIn, PASSWORD, startWithPassword, statusWith, watchAs } from "../api/callers";
import { scratchFolder } from "../support/client";
import { fakeClock } from "../support/fake-clock";
import { runCommand } from "../support/server";

const reset = (dataDir, { args = [], input = "", env = {} } = {}) =>
  runCommand(["reset-password", ...args], { input, env: { INFOAGG_DATA_DIR: dataDir, ...env } });
const tryPassword = async (app, password) => (await call(app, "auth.login", { input: { password } })).status;

test("while the app is running, a reset ends every login and its streams, and lets a locked-out owner in at once", async () => {
  await using app = await startWithPassword({ clock: fakeClock() });
  const login = await logIn(app);
  using stream = await watchAs(app, login);
  await Promise.all(Array.from({ length: 5 }, () => tryPassword(app, "a guess")));
  expect(await tryPassword(app, PASSWORD)).toBe(429);

  const [, printed] = /password is now (\w+)/.exec((await reset(app.dataDir)).stdout);
  expect([await statusWith(app, login), await tryPassword(app, PASSWORD)]).toEqual([401, 400]);
  expect(await tryPassword(app, printed)).toBe(200);
  await expect.poll(() => stream.ended).toBe(true);
});

test("while the app is stopped, a reset takes a password from standard input", async () => {
  await using app = await startWithPassword();
  await app.stop();
  expect(await reset(app.dataDir, { args: ["--stdin"], input: "short\n" })).toMatchObject({
    code: 1,
    stderr: "The password must have at least 8 characters.\n",
  });
  expect((await reset(app.dataDir, { args: ["--stdin"], input: "one of my own\n" })).code).toBe(0);
  await app.boot();
  expect(await tryPassword(app, "one of my own")).toBe(200);
});

test("a reset that could have no effect says so, and creates no store", async () => {
  const empty = scratchFolder();
  onTestFinished(() => rmSync(empty, { recursive: true }));
  expect((await reset(empty)).stderr).toMatch(/holds no database. Set INFOAGG_DATA_DIR/);
  expect((await reset(empty, { env: { INFOAGG_PASSWORD: "fixed" } })).stderr).toMatch(/set by INFOAGG_PASSWORD/);
  expect(readdirSync(empty)).toEqual([]);
});

test("the app's writes wait while another process is writing, and do not fail", async () => {
  await using app = await startWithPassword();
  const notes = await app.addProvider("manual");
  const other = new Database(join(app.dataDir, "infoagg.db")).exec("BEGIN IMMEDIATE");
  const posting = app.post(notes, [{ title: "Meanwhile" }]);
  for (let reads = 0; reads < 50; reads++) await app.api("GET", "/status");
  other.exec("COMMIT").close();
  expect(await posting).toEqual({ stored: 1 });
});
