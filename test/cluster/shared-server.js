import { startPostgres } from "../../scripts/lib/postgres.js";

/** Starts the PostgreSQL server that most tests share. None of them stops or crashes it, so fsync can be off. */
export async function setup() {
  const server = await startPostgres({ fsync: "off", max_connections: 300 });
  process.env.TEST_POSTGRES_URL = server.url;
  return server.close;
}
