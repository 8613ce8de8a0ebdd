import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { migrate } from "@/server/store/sqlite/migrate";
import { schemaFor } from "../../scripts/lib/prisma.js";
import { pendingSql } from "../../scripts/lib/schema-diff.js";
import { scratchFolder } from "../support/client";

function scratchFile() {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "test.db");
}

test("the migrations give exactly the model, and a change to the model would be noticed", async () => {
  expect(await pendingSql()).toBe("");
  expect(await pendingSql(`${schemaFor("sqlite")}\nmodel Extra {\n id Int @id\n}\n`)).toContain('CREATE TABLE "Extra"');
});

test.each([
  ["another application's", false, "CREATE TABLE recipes (name TEXT)", /another application/],
  [
    "a newer release's",
    true,
    "INSERT INTO _prisma_migrations (id, checksum, migration_name) VALUES ('x', 'x', '9999_later')",
    /newer release/,
  ],
])("%s database is refused, untouched", (_, ours, statement, reason) => {
  const file = scratchFile();
  if (ours) migrate(file);
  new Database(file).exec(statement).close();
  const before = readFileSync(file);
  expect(() => migrate(file)).toThrow(reason);
  expect(readFileSync(file).equals(before)).toBe(true);
});
