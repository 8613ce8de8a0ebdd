import { type Db, sql } from "../db";
import type { LastId } from "../dialect";

export function lastIds(db: Db): Promise<LastId[]> {
  return db.query(sql`SELECT name AS "table", seq AS id FROM sqlite_sequence`);
}

export async function setLastId(db: Db, { table, id }: LastId): Promise<void> {
  await db.execute(sql`DELETE FROM sqlite_sequence WHERE name = ${table}`);
  await db.execute(sql`INSERT INTO sqlite_sequence VALUES (${table}, ${id})`);
}
