import { rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { sql } from "@/server/store/db";
import { migrate } from "@/server/store/sqlite/migrate";
import { openSqlite } from "@/server/store/sqlite/open";
import { Writer } from "@/server/store/writer";
import { scratchFolder } from "../support/client";

async function open() {
  const folder = scratchFolder();
  const file = join(folder, "test.db");
  migrate(file);
  const connection = await openSqlite(file, { readonly: false });
  const reader = await openSqlite(file, { readonly: true });
  onTestFinished(async () => {
    await Promise.all([connection.close(), reader.close()]);
    rmSync(folder, { recursive: true });
  });
  const events = [];
  const names = async () => (await reader.db.folder.findMany({ orderBy: { id: "asc" } })).map(({ name }) => name);
  return {
    connection,
    reader,
    events,
    names,
    writer: new Writer(connection, (published) => events.push(...published)),
  };
}

/** Starts a transaction that writes, lets `race` start another write meanwhile, and then rolls back. */
async function rollBackAround(transact, race) {
  let racing;
  const doomed = transact(async (db) => {
    await db.folder.create({ data: { name: "doomed" } });
    racing = race();
    for (let turn = 0; turn < 20; turn++) await nextTurn();
    throw new Error("roll back");
  });
  await expect(doomed).rejects.toThrow("roll back");
  await racing;
}

test("Prisma alone loses an acknowledged write that races a rollback, which is why the writer exists", async () => {
  const { connection, names } = await open();
  await rollBackAround(
    (work) => connection.transaction(work),
    async () => await connection.db.$executeRaw`INSERT INTO "Folder" ("name") VALUES ('acknowledged')`,
  );
  expect(await names()).toEqual([]);
});

test("through the writer, a write that races a rolled-back transaction is kept", async () => {
  const { writer, names } = await open();
  await rollBackAround(
    (work) => writer.write(({ db }) => work(db)),
    () => writer.write(({ db }) => db.$executeRaw`INSERT INTO "Folder" ("name") VALUES ('acknowledged')`),
  );
  expect(await names()).toEqual(["acknowledged"]);
});

test("when writes share a commit, only the failing ones are undone, and their events are not published", async () => {
  const { writer, names, events } = await open();
  const writes = Array.from({ length: 50 }, (_, index) =>
    writer.write(async (tx) => {
      await tx.db.folder.create({ data: { name: String(index) } });
      tx.publish({ type: "due", at: index });
      if (index % 5 === 0) throw new Error("roll back");
    }),
  );
  const kept = (await Promise.allSettled(writes)).flatMap(({ status }, index) => (status === "fulfilled" ? index : []));
  expect(kept).toHaveLength(40);
  expect(await names()).toEqual(kept.map(String));
  await expect.poll(() => events.map(({ at }) => at)).toEqual(kept);
});

test("the reading connection cannot write, and the writing one syncs every commit", async () => {
  const { reader, connection } = await open();
  await expect(reader.db.folder.create({ data: { name: "x" } })).rejects.toThrow(/readonly/);
  expect(await connection.db.query(sql`PRAGMA synchronous`)).toEqual([{ synchronous: 2 }]);
});
