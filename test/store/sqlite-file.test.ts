import { statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "@/server/store/sqlite/connect";
import { startApp } from "../support/app";

let app;
beforeAll(async () => {
  app = await startApp({ env: { DATABASE_URL: "" } });
});
afterAll(() => app.close());

const megabytes = (name) => statSync(join(app.dataDir, name)).size / 2 ** 20;

test("retention returns free space to the file system", async () => {
  const notes = await app.addProvider("manual", {}, { retention: { count: 3 } });
  await app.post(
    notes,
    Array.from({ length: 1000 }, () => ({ text: "padding ".repeat(1000) })),
  );
  await app.restart();
  const before = megabytes("infoagg.db");
  expect(await app.api("POST", "/purge")).toEqual({ purged: 997 });
  expect(megabytes("infoagg.db")).toBeLessThan(before / 4);
});

test("the write-ahead log shrinks again after a long read has made it grow", async () => {
  const notes = await app.addProvider("manual");
  using database = connect(join(app.dataDir, "infoagg.db"));
  database.exec("BEGIN; SELECT count(*) FROM Item");
  while (megabytes("infoagg.db-wal") <= 16) await app.post(notes, [{ data: "x".repeat(4_000_000) }]);
  database.exec("COMMIT");
  for (const title of ["This commit empties the log", "This one starts it over"]) await app.post(notes, [{ title }]);
  expect(megabytes("infoagg.db-wal")).toBeLessThanOrEqual(16);
});
