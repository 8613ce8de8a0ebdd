import { hash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "@/server/store/sqlite/connect";
import { query } from "../../scripts/lib/postgres.js";

/** `npm run test:cluster` sets it, and the same tests then run on PostgreSQL. */
export const POSTGRES = process.env.TEST_POSTGRES_URL;

/** The setting that gives a data folder a database of its own, where the tests run on PostgreSQL. */
export async function databaseFor(dataDir) {
  if (!POSTGRES) return {};
  const name = `test_${hash("sha1", dataDir).slice(0, 16)}`;
  if (!(await query(POSTGRES, "SELECT FROM pg_database WHERE datname = $1", [name])).rowCount)
    await query(POSTGRES, `CREATE DATABASE ${name}`);
  return { DATABASE_URL: new URL(name, POSTGRES).href };
}

/** Runs one statement behind the app's back, and gives its rows. */
export async function runSql({ dataDir }, statement) {
  if (POSTGRES) return (await query((await databaseFor(dataDir)).DATABASE_URL, statement)).rows;
  using database = connect(join(dataDir, "infoagg.db"));
  const prepared = database.prepare(statement);
  return prepared.reader ? prepared.all() : prepared.run() && [];
}

/** All that someone would get who took the database. */
export async function storedText(app) {
  if (POSTGRES) return (await runSql(app, "SELECT schema_to_xml('public', false, false, '')::text AS text"))[0].text;
  const files = readdirSync(app.dataDir).filter((name) => name.startsWith("infoagg.db"));
  return files.map((name) => readFileSync(join(app.dataDir, name), "latin1")).join();
}
