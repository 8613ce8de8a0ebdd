import { hash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "@/server/store/sqlite/connect";
import { query } from "../../scripts/lib/postgres.js";

/** The URL of a PostgreSQL server. `npm run test:cluster` sets it, so that the usual tests run on PostgreSQL. */
export const POSTGRES = process.env.TEST_POSTGRES_URL;

/** On PostgreSQL, returns the DATABASE_URL setting for this data folder, and creates that database if necessary. */
export async function databaseFor(dataDir) {
  if (!POSTGRES) return {};
  const name = `test_${hash("sha1", dataDir).slice(0, 16)}`;
  if (!(await query(POSTGRES, "SELECT FROM pg_database WHERE datname = $1", [name])).rowCount)
    await query(POSTGRES, `CREATE DATABASE ${name}`);
  return { DATABASE_URL: new URL(name, POSTGRES).href };
}

/** Runs one statement directly on the app's database, and returns its rows. */
export async function runSql({ dataDir }, statement) {
  if (POSTGRES) return (await query((await databaseFor(dataDir)).DATABASE_URL, statement)).rows;
  using database = connect(join(dataDir, "infoagg.db"));
  const prepared = database.prepare(statement);
  return prepared.reader ? prepared.all() : prepared.run() && [];
}

/** Returns the whole database as text, so that a test can check what someone who stole it could read. */
export async function storedText(app) {
  if (POSTGRES) return (await runSql(app, "SELECT schema_to_xml('public', false, false, '')::text AS text"))[0].text;
  const files = readdirSync(app.dataDir).filter((name) => name.startsWith("infoagg.db"));
  return files.map((name) => readFileSync(join(app.dataDir, name), "latin1")).join();
}
