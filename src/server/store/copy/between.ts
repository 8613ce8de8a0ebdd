// The two ways that a store is copied: to PostgreSQL when the owner moves, and from it for a backup.
import { AppError } from "../../model/errors";
import { type Db, sql } from "../db";
import type { Connection } from "../dialect";
import { migrationsFor } from "../migrations";
import { titleOf } from "../postgres/client";
import { isUpToDate, migrate as migratePostgres } from "../postgres/migrate";
import { openPostgres } from "../postgres/open";
import { appliedMigrations, migrate as migrateSqlite } from "../sqlite/migrate";
import { openSqlite } from "../sqlite/open";
import { type Copied, type CopyProgress, copyStore } from "./copy";

/** The copy is one transaction, so a failure leaves the target as it was. */
async function across(
  source: Connection,
  target: Connection,
  copy: (from: Db, to: Db) => Promise<Copied>,
): Promise<Copied> {
  let copied: Copied | undefined;
  try {
    await source.snapshot((from) =>
      target.transaction(async (to) => {
        copied = await copy(from, to);
        return [];
      }),
    );
    return copied as Copied;
  } catch (error) {
    throw target.explain(source.explain(error));
  } finally {
    await Promise.all([source.close(), target.close()]);
  }
}

/** A node's transaction is ended after seconds of silence. This one waits on the other database, however slow. */
function bePatient(postgres: Db): Promise<unknown> {
  return postgres.execute(sql`SET LOCAL idle_in_transaction_session_timeout = 0`);
}

function outOfDate(name: string): AppError {
  return new AppError(
    "unavailable",
    `${name} is not a store of this release. Start the app on it once, and try again.`,
  );
}

export async function copyToPostgres(
  file: string,
  url: string,
  report: (progress: CopyProgress) => void,
): Promise<Copied> {
  if (appliedMigrations(file).length < migrationsFor("sqlite").length) throw outOfDate(file);
  await migratePostgres(url);
  const source = await openSqlite(file, { readonly: true });
  return across(source, await openPostgres(url, { purpose: "move", connections: 1 }), async (from, to) => {
    await bePatient(to);
    if ((await to.setting.count()) || (await to.provider.count()))
      throw new AppError(
        "conflict",
        `${titleOf(url)} holds a store already. Give an empty one, that no node has used.`,
      );
    const copied = await copyStore(from, to, report);
    // The source may be used again, and a stream's cursor into one store means nothing in the other.
    await to.setting.deleteMany({ where: { key: "epoch" } });
    // Until autovacuum comes round, the planner would take the tables for empty.
    await to.execute(sql`ANALYZE`);
    return copied;
  });
}

/** The nodes may be running: the copy is of one moment. */
export async function copyToFile(url: string, file: string): Promise<Copied> {
  if (!(await isUpToDate(url))) throw outOfDate(titleOf(url));
  migrateSqlite(file);
  const source = await openPostgres(url, { purpose: "backup", connections: 1 });
  return across(source, await openSqlite(file, { readonly: false }), async (from, to) => {
    await bePatient(from);
    return copyStore(from, to);
  });
}
