// Moves a SQLite store to PostgreSQL, for the command `infoagg move-to`.
import { dirname, join } from "node:path";
import { AppError } from "../../model/errors";
import { sql } from "../db";
import { connectClient, describeDatabase, describeDatabaseCapitalised } from "../postgres/client";
import { appliedMigrations, migrate as migratePostgres } from "../postgres/migrate";
import { openPostgres } from "../postgres/open";
import { copyDatabase } from "../sqlite/backup";
import { markAsMoved } from "../sqlite/file";
import { migrate as migrateSqlite, pendingMigrations } from "../sqlite/migrate";
import { openSqlite } from "../sqlite/open";
import { createStagingFolder } from "../staging";
import { type Copied, copyAtomically, copyStore, disableIdleTimeout, type ProgressListener } from "./copy";

/** Returns a row if the database is in use as a store. The schema of every release has these two tables. */
const SELECT_ANY_DATA = sql`SELECT FROM "Setting" UNION ALL SELECT FROM "Provider" LIMIT 1`;

function notEmptyError(url: string): AppError {
  const database = describeDatabaseCapitalised(url);
  return new AppError("conflict", `${database} holds a store already. Use an empty database that no node has used.`);
}

/**
 * Throws if the database already holds a store. Call it before migrating the target, so that naming another store by
 * mistake does not upgrade that store.
 */
async function assertTargetIsEmpty(url: string): Promise<void> {
  const migrations = await appliedMigrations(url);
  if (!migrations.length) return;
  await using client = await connectClient(url, "move");
  const { rowCount } = await client.query(SELECT_ANY_DATA.text);
  if (rowCount) throw notEmptyError(url);
}

async function copyToPostgres(file: string, url: string, report: ProgressListener): Promise<Copied> {
  await migratePostgres(url);
  const source = await openSqlite(file, { readonly: true });
  const target = await openPostgres(url, { purpose: "move", connections: 1 });
  return copyAtomically(source, target, async (from, to) => {
    await disableIdleTimeout(to);
    // A node may have started on the target since the first check.
    if (await to.execute(SELECT_ANY_DATA)) throw notEmptyError(url);
    const copied = await copyStore(from, to, report);
    // The epoch identifies a store in the cursors of live streams. It is deleted so that the copy gets a new one when
    // the app starts, because the source may be used again, and the two event logs would then diverge.
    await to.setting.deleteMany({ where: { key: "epoch" } });
    // Without fresh statistics, the planner would assume that the tables are empty until autovacuum has run.
    await to.execute(sql`ANALYZE`);
    return copied;
  });
}

/** Copies a store of an earlier release. It migrates a temporary copy, so that release can still open the original. */
async function migrateAndCopy(file: string, url: string, report: ProgressListener): Promise<Copied> {
  using stage = createStagingFolder(dirname(file));
  const migratedFile = join(stage.path, "migrated.db");
  copyDatabase(file, migratedFile);
  migrateSqlite(migratedFile, { isTemporary: true });
  return await copyToPostgres(migratedFile, url, report);
}

/** Copies a SQLite store to an empty PostgreSQL database. Leaves `file` unchanged, and records the move beside it. */
export async function moveToPostgres(file: string, url: string, report: ProgressListener): Promise<Copied> {
  const copy = pendingMigrations(file).length ? migrateAndCopy : copyToPostgres;
  await assertTargetIsEmpty(url);
  const copied = await copy(file, url, report);
  markAsMoved(dirname(file), describeDatabase(url));
  return copied;
}
