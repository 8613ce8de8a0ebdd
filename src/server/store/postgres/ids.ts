import { type Db, sql } from "../db";
import type { LastId } from "../dialect";

export function lastIds(db: Db): Promise<LastId[]> {
  return db.query(sql`SELECT left(sequencename, -length('_id_seq')) AS "table", last_value AS id FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL`);
}

/** SQLite also counts for tables whose key is another table's id. They have no sequence here, and need none. */
export function setLastId(db: Db, { table, id }: LastId): Promise<unknown> {
  return db.execute(sql`SELECT setval(to_regclass(quote_ident(${`${table}_id_seq`})), ${id}) WHERE ${id}::bigint > 0`);
}
