import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { restoreBackup } from "@/server/backup/restore";
import { migrationsOf } from "../../scripts/lib/schema-diff.js";
import { startApp } from "../support/app";
import { scratchFolder } from "../support/client";
import { fakeClock } from "../support/fake-clock";
import { FILLED_AT } from "./fill";
import { expectEverything } from "./find";

const FOLDER = join(import.meta.dirname, "fixtures");

test("the newest migration has a fixture, which npm run fixture writes", () => {
  expect(readdirSync(FOLDER)).toContain(`${readdirSync(migrationsOf("sqlite")).sort().at(-1)}.tar.gz`);
});

test.each(readdirSync(FOLDER))("the backup %s is restored and migrated, and everything is found", async (name) => {
  const [dataDir, clock] = [scratchFolder(), fakeClock(FILLED_AT)];
  await restoreBackup(dataDir, join(FOLDER, name));
  await using app = await startApp({ dataDir, clock });
  await expectEverything(app, clock);
});
