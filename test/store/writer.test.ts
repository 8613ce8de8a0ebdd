import { rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { sql } from "@/server/store/db";
import { migrate as migratePostgres } from "@/server/store/postgres/migrate";
import { openPostgres } from "@/server/store/postgres/open";
import { openPostgresSession } from "@/server/store/postgres/session";
import { migrate as migrateSqlite } from "@/server/store/sqlite/migrate";
import { openSqlite } from "@/server/store/sqlite/open";
import { Writer } from "@/server/store/writer";
import { scratchFolder } from "../support/client";
import { databaseFor, POSTGRES } from "../support/database";

const sqliteTest = test.skipIf(POSTGRES);

async function openOnSqlite(folder) {
  const file = join(folder, "test.db");
  migrateSqlite(file);
  return {
    connection: await openSqlite(file, { readonly: false }),
    reader: await openSqlite(file, { readonly: true }),
  };
}

/** On PostgreSQL, bus events arrive through a session, not from the writer. */
async function openOnPostgres(folder, onBusEvent) {
  const url = (await databaseFor(folder)).DATABASE_URL;
  await migratePostgres(url);
  const session = await openPostgresSession(url, { onBusEvent, onUnresponsive() {} });
  onTestFinished(() => session.close());
  const connect = (purpose) => openPostgres(url, { purpose, connections: 1 });
  return { connection: await connect("writer"), reader: await connect("reader") };
}

async function open() {
  const folder = scratchFolder();
  const events = [];
  const { connection, reader } = POSTGRES
    ? await openOnPostgres(folder, (event) => events.push(event))
    : await openOnSqlite(folder);
  onTestFinished(async () => {
    await Promise.all([connection.close(), reader.close()]);
    rmSync(folder, { recursive: true });
  });
  const names = async () => (await reader.db.folder.findMany({ orderBy: { id: "asc" } })).map(({ name }) => name);
  const writer = new Writer(connection, (published) => events.push(...published));
  return { connection, reader, events, names, writer };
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

sqliteTest(
  "on SQLite, Prisma alone loses an acknowledged write that races a rollback, which is why the writer exists",
  async () => {
    const { connection, names } = await open();
    await rollBackAround(
      (work) => connection.transaction(work),
      async () => await connection.db.$executeRaw`INSERT INTO "Folder" ("name") VALUES ('acknowledged')`,
    );
    expect(await names()).toEqual([]);
  },
);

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

sqliteTest("on SQLite, the reading connection cannot write, and the writing one syncs every commit", async () => {
  const { reader, connection } = await open();
  await expect(reader.db.folder.create({ data: { name: "x" } })).rejects.toThrow(/readonly/);
  expect(await connection.db.query(sql`PRAGMA synchronous`)).toEqual([{ synchronous: 2 }]);
});
