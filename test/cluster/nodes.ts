import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { createDatabase, query } from "../../scripts/lib/postgres.js";
import { clientOf, scratchFolder } from "../support/client";
import { POSTGRES } from "../support/database";
import { startServer } from "../support/server";

export const SECRET = "the-secret-of-this-cluster";

/**
 * Starts real nodes, all at once, on one new database. Each has its own data folder, with a link to a shared plugins
 * folder. The result is also an API client, which sends requests to the web nodes in turn, like a load balancer.
 */
export async function startCluster(roles, { server = POSTGRES, env = {} } = {}) {
  const [url, shared] = [await createDatabase(server), scratchFolder()];
  mkdirSync(join(shared, "plugins"));
  const nodes = [];
  const withRole = (...wanted) => nodes.filter(({ settings }) => wanted.includes(settings.INFOAGG_ROLE));
  let turn = 0;

  async function add(role, { plugins = true } = {}) {
    const dataDir = scratchFolder();
    if (plugins) symlinkSync(join(shared, "plugins"), join(dataDir, "plugins"));
    const settings = { DATABASE_URL: url, INFOAGG_ROLE: role, INFOAGG_SECRET: SECRET, ...env };
    const node = await startServer({ dataDir, env: settings });
    nodes.push(node);
    return node;
  }

  async function close() {
    await Promise.all(nodes.map((node) => node.stop("SIGKILL").then(node.close)));
    rmSync(shared, { recursive: true });
  }

  function send(path, init) {
    const web = withRole("web", "all");
    return web[turn++ % web.length].send(path, init);
  }

  /** Returns the node that owns a row of `Run` or `Display`. The node is identified by its advisory lock. */
  async function ownerOf(table, id) {
    const { rows } = await query(
      url,
      `SELECT a.application_name AS name FROM "${table}" t JOIN pg_locks l ON l.objid = t.node AND l.locktype = 'advisory'
       JOIN pg_stat_activity a USING (pid) WHERE t.id = $1`,
      [id],
    );
    return nodes.find((node) => rows[0]?.name.endsWith(`:${node.pid()}`));
  }

  await Promise.all(roles.map((role) => add(role)));
  return {
    ...clientOf(send, shared),
    ...{ url, add, ownerOf, close, [Symbol.asyncDispose]: close },
    web: withRole("web"),
    workers: withRole("worker"),
  };
}
