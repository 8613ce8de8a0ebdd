import { startPostgres } from "../../scripts/lib/postgres.js";

/** For the tests that never stop it. No test cuts its power, so it need not wait for the disk. */
export async function setup() {
  const server = await startPostgres({ fsync: "off", max_connections: 300 });
  process.env.TEST_POSTGRES_URL = server.url;
  return server.close;
}
