import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { restoreBackup } from "@/server/backup/restore";
import { migrationsOf } from "../../scripts/lib/schema-diff.js";
import { startApp } from "../support/app";
import { scratchFolder } from "../support/client";
import { databaseFor, POSTGRES } from "../support/database";
import { fakeClock } from "../support/fake-clock";
import { FILLED_AT } from "./fill";
import { expectEverything, loadPostgresFixture } from "./find";

const FOLDER = join(import.meta.dirname, "fixtures", POSTGRES ? "postgresql" : "sqlite");

async function unpack(file, dataDir) {
  if (POSTGRES) await loadPostgresFixture(file, dataDir, (await databaseFor(dataDir)).DATABASE_URL);
  else await restoreBackup(dataDir, file);
}

test("the newest migration has a fixture, which npm run fixture writes", () => {
  expect(readdirSync(FOLDER)).toContain(`${readdirSync(migrationsOf("sqlite")).sort().at(-1)}.tar.gz`);
});

test.each(readdirSync(FOLDER))("the store %s is opened and migrated, and everything is found", async (name) => {
  const dataDir = scratchFolder();
  const clock = fakeClock(FILLED_AT);
  await unpack(join(FOLDER, name), dataDir);
  await using app = await startApp({ dataDir, clock });
  await expectEverything(app, clock, { hasTrash: name >= "0002" });
});
