import { hash } from "node:crypto";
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
