import type { SqlDialect } from "../../model/views";
import { type Db, sql } from "../db";

const BYTES_IN_USE = {
  SQLite: sql`SELECT (page_count - freelist_count) * page_size AS "bytes"
    FROM pragma_page_count(), pragma_freelist_count(), pragma_page_size()`,
  PostgreSQL: sql`SELECT CAST(sum(pg_total_relation_size(oid)) AS BIGINT) AS "bytes"
    FROM pg_class WHERE relkind = 'r' AND relnamespace = to_regnamespace(quote_ident(current_schema()))`,
};

/** The size of the tables and their indexes, which is about the size of a copy of the database. */
export async function databaseBytes(db: Db, dialect: SqlDialect): Promise<number> {
  const [row] = await db.query<{ bytes: number }>(BYTES_IN_USE[dialect]);
  return row?.bytes ?? 0;
}
