// Copying from one database to the other in one transaction, and the copy that `infoagg move-to` makes.
import { dirname, join } from "node:path";
import { AppError } from "../../model/errors";
import { type Db, sql } from "../db";
import type { Connection } from "../dialect";
import { connect, nameOf, titleOf } from "../postgres/client";
import { appliedMigrations, migrate as migratePostgres } from "../postgres/migrate";
import { openPostgres } from "../postgres/open";
import { copyDatabase } from "../sqlite/backup";
import { migrate as migrateSqlite, pendingMigrations } from "../sqlite/migrate";
import { markAsMoved } from "../sqlite/moved";
import { openSqlite } from "../sqlite/open";
import { createStagingFolder } from "../staging";
import { type Copied, type CopyProgress, copyStore } from "./copy";

/** The copy is one transaction, so a failure leaves the target as it was. */
export async function across<Result>(
  source: Connection,
  target: Connection,
  copy: (from: Db, to: Db) => Promise<Result>,
): Promise<Result> {
  let copied: Result | undefined;
  try {
    await source.snapshot((from) =>
      target.transaction(async (to) => {
        copied = await copy(from, to);
        return [];
      }),
    );
    return copied as Result;
  } catch (error) {
    throw target.explain(source.explain(error));
  } finally {
    await Promise.all([source.close(), target.close()]);
  }
}

/** A node's transaction is ended after seconds of silence. This one waits on the other database, however slow. */
export function bePatient(postgres: Db): Promise<unknown> {
  return postgres.execute(sql`SET LOCAL idle_in_transaction_session_timeout = 0`);
}

/** These two tables are in every release's schema. */
const HOLDS_STORE = sql`SELECT FROM "Setting" UNION ALL SELECT FROM "Provider" LIMIT 1`;

function notEmpty(url: string): AppError {
  return new AppError("conflict", `${titleOf(url)} holds a store already. Give an empty one, that no node has used.`);
}

/** Checked before the target is migrated too, so that naming another store by mistake does not upgrade it. */
async function refuseExistingStore(url: string): Promise<void> {
  if (!(await appliedMigrations(url)).length) return;
  await using client = await connect(url, "move");
  if ((await client.query(HOLDS_STORE.text)).rowCount) throw notEmpty(url);
}

async function copyToPostgres(file: string, url: string, report: (progress: CopyProgress) => void): Promise<Copied> {
  await migratePostgres(url);
  const source = await openSqlite(file, { readonly: true });
  return across(source, await openPostgres(url, { purpose: "move", connections: 1 }), async (from, to) => {
    await bePatient(to);
    if (await to.execute(HOLDS_STORE)) throw notEmpty(url);
    const copied = await copyStore(from, to, report);
    // The source may be used again, and a stream's cursor into one store means nothing in the other.
    await to.setting.deleteMany({ where: { key: "epoch" } });
    // Until autovacuum comes round, the planner would take the tables for empty.
    await to.execute(sql`ANALYZE`);
    return copied;
  });
}

/** A store of an earlier release is migrated in a temporary copy, so that release can still open the original. */
async function copyMigrated(file: string, url: string, report: (progress: CopyProgress) => void): Promise<Copied> {
  using stage = createStagingFolder(dirname(file));
  const copy = join(stage.path, "migrated.db");
  copyDatabase(file, copy);
  migrateSqlite(copy, { isTemporary: true });
  return await copyToPostgres(copy, url, report);
}

/** Copies the SQLite store to an empty PostgreSQL database, and records the move beside the unchanged `file`. */
export async function moveToPostgres(
  file: string,
  url: string,
  report: (progress: CopyProgress) => void,
): Promise<Copied> {
  const copy = pendingMigrations(file).length ? copyMigrated : copyToPostgres;
  await refuseExistingStore(url);
  const copied = await copy(file, url, report);
  markAsMoved(dirname(file), nameOf(url));
  return copied;
}
