import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { afterAll, beforeAll, expect, test } from "vitest";
import { copyDatabase } from "@/server/store/sqlite/backup";
import { startApp } from "../support/app";
import { filesInBackups, holdUpBackups } from "../support/backups";
import { scratchFolder } from "../support/client";
import { fakeClock } from "../support/fake-clock";
import { runCommand, spawnCommand } from "../support/server";
import { FILLED_AT, fill } from "../upgrade/fill";
import { expectEverything } from "../upgrade/find";

const scratch = scratchFolder();
const backup = join(scratch, "whole.tar.gz");
const infoagg = (dataDir, args, env = {}) => runCommand(args, { env: { INFOAGG_DATA_DIR: dataDir, ...env } });
const contentsOf = (folder) =>
  readdirSync(folder)
    .filter((name) => name !== "instance.lock")
    .map((name) => [name, readFileSync(join(folder, name), "utf8")]);

let source;
beforeAll(async () => {
  source = await startApp({ clock: fakeClock(FILLED_AT) });
  await fill(source);
  expect(await infoagg(source.dataDir, ["backup", backup])).toMatchObject({ code: 0, stderr: "" });
});
afterAll(async () => {
  await source.close();
  rmSync(scratch, { recursive: true });
});

test("a backup of a running app is one private file, and brings everything back in a new folder", async () => {
  expect(readdirSync(scratch)).toEqual(["whole.tar.gz"]);
  expect(statSync(backup).mode & 0o777).toBe(0o600);

  const [dataDir, clock] = [join(scratch, "new/data"), fakeClock(FILLED_AT)];
  expect((await infoagg(dataDir, ["restore", backup])).code).toBe(0);
  expect(statSync(join(dataDir, "secret.key")).mode & 0o777).toBe(0o600);
  await using app = await startApp({ dataDir, clock });
  await expectEverything(app, clock);

  // The two apps' event logs have diverged since the backup, so a cursor from before the restore must cause a reset.
  using before = await source.watch();
  await expect.poll(() => before.cursor).toBeDefined();
  using after = await app.watch([], before.cursor);
  await expect.poll(() => after.events[0]?.event).toBe("reset");
});

test("a backup taken during writes holds only complete posts, including all that were acknowledged before it began", async () => {
  await using app = await startApp();
  const provider = await app.addProvider("manual");
  let [posts, writing] = [0, true];
  const post = async () => {
    await app.post(provider, [{ title: `${posts} a` }, { title: `${posts} b` }]);
    posts++;
  };
  await post();
  const writer = (async () => {
    while (writing) await post();
  })();
  const acknowledged = posts;
  const folder = join(scratch, "dated");
  mkdirSync(folder);
  await infoagg(app.dataDir, ["backup", folder]);
  writing = false;
  await writer;

  const [name] = readdirSync(folder);
  expect(name).toMatch(/^infoagg-\d{8}T\d{6}Z\.tar\.gz$/);
  await app.stop();
  await infoagg(app.dataDir, ["restore", join(folder, name)]);
  await app.boot();
  const titles = (await app.titles({ provider: provider.id })).reverse();
  expect(titles.length).toBeGreaterThanOrEqual(2 * acknowledged);
  expect(titles).toEqual(Array.from({ length: Math.ceil(titles.length / 2) }, (_, n) => [`${n} a`, `${n} b`]).flat());
});

test("a restore refuses a running app, and moves a stopped app's data to another folder", async () => {
  await using app = await startApp();
  await app.post(await app.addProvider("manual"), [{ title: "Newer than the backup" }]);
  app.writePlugin("_mine.js", "// mine");
  const key = readFileSync(join(app.dataDir, "secret.key"), "utf8");
  expect(await infoagg(app.dataDir, ["restore", backup])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Stop it before you restore"),
  });

  await app.stop();
  const { stdout } = await infoagg(app.dataDir, ["restore", backup]);
  const [, replaced] = /is now in (.+)\. Delete/.exec(stdout);
  expect(readFileSync(join(replaced, "secret.key"), "utf8")).toBe(key);
  expect(readdirSync(join(replaced, "plugins"))).toEqual(["_mine.js"]);
  expect(readdirSync(join(app.dataDir, "plugins"))).toEqual(["counter.mjs", "ledger.mjs"]);
  await app.boot({ INFOAGG_DATA_DIR: replaced });
  expect(await app.titles()).toEqual(["Newer than the backup"]);
});

function changedCopy(file, statement) {
  copyDatabase(join(source.dataDir, "infoagg.db"), file);
  new Database(file).unsafeMode().exec(statement).close();
}

test.each([
  ["is cut short", (file) => writeFileSync(file, readFileSync(backup).subarray(0, -2000)), /unexpected end/],
  [
    "has a flipped bit",
    (file) =>
      writeFileSync(
        file,
        readFileSync(backup).map((byte, index) => (index === 4000 ? byte ^ 1 : byte)),
      ),
    /zlib|TAR_/,
  ],
  ["is not a backup", (file) => writeFileSync(file, "Dear diary"), /Unrecognized archive/],
  ["is another app's database", (file) => new Database(file).exec("CREATE TABLE t (a)").close(), /another application/],
  [
    "is from a newer release",
    (file) =>
      changedCopy(file, "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES (1, 1, '9999_x')"),
    /newer release/,
  ],
  [
    "is a damaged database",
    (file) =>
      changedCopy(
        file,
        `PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, '"date"', '"key"') WHERE name = 'Item_date_id_idx'`,
      ),
    /damaged/,
  ],
])("a file that %s is refused, and the data folder stays as it was", async (name, write, cause) => {
  const [file, dataDir] = [join(scratch, name), join(scratch, `${name} folder`)];
  write(file);
  mkdirSync(dataDir);
  writeFileSync(join(dataDir, "infoagg.db"), "precious");
  const { code, stderr } = await infoagg(dataDir, ["restore", file]);
  expect(code).toBe(1);
  expect(stderr).toContain("nothing was changed");
  expect(stderr).toMatch(cause);
  expect(contentsOf(dataDir)).toEqual([["infoagg.db", "precious"]]);
});

test("a key in INFOAGG_SECRET is not included, and both commands say so", async () => {
  const [file, dataDir] = [join(scratch, "keyless.tar.gz"), join(scratch, "keyless")];
  const { stdout } = await infoagg(source.dataDir, ["backup", file], { INFOAGG_SECRET: "kept elsewhere, not on disk" });
  expect(stdout).toContain("The key is in INFOAGG_SECRET, so it is not included");
  expect((await infoagg(dataDir, ["restore", file])).stdout).toContain("holds no key");
  expect(existsSync(join(dataDir, "secret.key"))).toBe(false);
});

test("a linked plugin is backed up with its inner links, and a link that points outside it is reported", async () => {
  const [linked, file, dataDir] = ["linked", "linked.tar.gz", "relinked"].map((name) => join(scratch, name));
  mkdirSync(join(linked, "node_modules/.bin"), { recursive: true });
  writeFileSync(join(linked, "node_modules/tool.js"), "// tool");
  symlinkSync("../tool.js", join(linked, "node_modules/.bin/tool"));
  symlinkSync(scratch, join(linked, "outside"));
  symlinkSync(linked, join(source.dataDir, "plugins/_linked"));

  expect((await infoagg(source.dataDir, ["backup", file])).stdout).toMatch(/Left out \S+linked\/outside,/);
  rmSync(join(source.dataDir, "plugins/_linked"));
  rmSync(linked, { recursive: true });
  await infoagg(dataDir, ["restore", file]);
  expect(readFileSync(join(dataDir, "plugins/_linked/node_modules/.bin/tool"), "utf8")).toBe("// tool");
});

test("a backup replaces a file only with --force, and says when there is nothing to back up", async () => {
  const file = join(scratch, "taken");
  writeFileSync(file, "precious");
  expect((await infoagg(source.dataDir, ["backup", file])).stderr).toContain("add --force");
  expect((await infoagg(join(scratch, "typo"), ["backup", file, "--force"])).stderr).toContain("holds no database");
  expect(readFileSync(file, "utf8")).toBe("precious");
  expect((await infoagg(source.dataDir, ["backup", file, "--force"])).code).toBe(0);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("the app's own backups are listed, and one is restored by its name", async () => {
  await using app = await startApp();
  const provider = await app.addProvider("manual");
  await app.post(provider, [{ title: "Before" }]);
  const made = await app.api("POST", "/backups");
  await app.post(provider, [{ title: "After" }]);
  await app.stop();

  expect(JSON.parse((await infoagg(app.dataDir, ["backup", "--list", "--json"])).stdout)).toEqual(made);
  expect((await infoagg(app.dataDir, ["backup", "--list"])).stdout).toContain(` ${Math.ceil(made.bytes / 1000)} kB `);
  expect((await infoagg(app.dataDir, ["restore", made.name])).code).toBe(0);
  await app.boot();
  expect(await app.titles()).toEqual(["Before"]);
  expect(await app.list("/backups")).toEqual([made]);
});

test("a backup removes the temporary files of a killed backup, but not those of a running one", async () => {
  await using app = await startApp();
  const folder = join(app.dataDir, "backups");
  mkdirSync(folder);
  const held = holdUpBackups(app);
  const hanging = spawnCommand(["backup", folder], { env: { INFOAGG_DATA_DIR: app.dataDir } });
  using _killed = { [Symbol.dispose]: () => void hanging.child.kill("SIGKILL") };
  const unfinished = await held.begun();

  await infoagg(source.dataDir, ["backup", join(folder, "first")]);
  expect(filesInBackups(app)).toEqual([unfinished, "first"]);
  hanging.child.kill("SIGKILL");
  await hanging.ended;
  await infoagg(source.dataDir, ["backup", join(folder, "second")]);
  expect(filesInBackups(app)).toEqual(["first", "second"]);
});
