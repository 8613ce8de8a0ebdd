import { copyFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { appliedMigrations, migrate } from "@/server/store/sqlite/migrate";
import { schemaFor } from "../../scripts/lib/prisma.js";
import { pendingForSqlite } from "../../scripts/lib/schema-diff.js";
import { scratchFolder } from "../support/client";

function scratchFile() {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "test.db");
}

test("the migrations produce exactly the model, and a change to the model would be noticed", async () => {
  expect(await pendingForSqlite()).toBe("");
  expect(await pendingForSqlite(`${schemaFor("sqlite")}\nmodel Extra {\n id Int @id\n}\n`)).toContain(
    'CREATE TABLE "Extra"',
  );
});

test.each([
  ["another application's", false, "CREATE TABLE recipes (name TEXT)", /another application/],
  [
    "a newer release's",
    true,
    "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', 'x', '9999_later')",
    /newer release/,
  ],
])("%s database is rejected and left untouched", (_, ours, statement, reason) => {
  const file = scratchFile();
  if (ours) migrate(file);
  new Database(file).exec(statement).close();
  const before = readFileSync(file);
  expect(() => migrate(file)).toThrow(reason);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("a newer release's database is left untouched even if a kill left writes in its write-ahead log", () => {
  const [running, killed] = [scratchFile(), scratchFile()];
  migrate(running);
  const database = new Database(running);
  database.exec("INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', 'x', '9999_later')");
  for (const ending of ["", "-wal"]) copyFileSync(running + ending, killed + ending);
  database.close();
  const contents = () => ["", "-wal"].map((ending) => readFileSync(killed + ending, "base64"));
  const before = contents();
  expect(() => migrate(killed)).toThrow(/newer release/);
  expect(contents()).toEqual(before);
});

test("a database can be opened after a kill has left a rollback journal", () => {
  const [running, killed] = [scratchFile(), scratchFile()];
  const database = new Database(running);
  database.exec("PRAGMA user_version = 1; PRAGMA cache_size = 1; BEGIN; CREATE TABLE half AS SELECT zeroblob(1000000)");
  for (const ending of ["", "-journal"]) copyFileSync(running + ending, killed + ending);
  database.close();
  migrate(killed);
  expect(appliedMigrations(killed)).toContain("0001_initial");
});
