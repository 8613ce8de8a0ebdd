import { rmSync } from "node:fs";
import { Writable } from "node:stream";
import { pino } from "pino";
import { handleRequest } from "@/server/api";
import { Auth } from "@/server/auth";
import { startEngine } from "@/server/engine";
import { readSettings } from "@/server/settings";
import { clientOf, scratchFolder, TOKEN } from "./client";
import { databaseFor } from "./database";

const PUBLIC_URL = "http://app.test";

/**
 * Starts the engine and the API in this process, with the real store and real workers but without Next.js. Only the
 * clock can be faked.
 */
export async function startApp({ env = {}, clock = undefined, dataDir = scratchFolder() } = {}) {
  const logged = [];
  const log = pino(
    new Writable({
      write(line, _, done) {
        logged.push(JSON.parse(line));
        done();
      },
    }),
  );

  const app = {
    ...clientOf((path, init) => handleRequest(app, new Request(PUBLIC_URL + path, init)), dataDir),
    logged,

    async boot(changes = {}) {
      const settings = readSettings({
        INFOAGG_DATA_DIR: dataDir,
        INFOAGG_TOKEN: TOKEN,
        INFOAGG_ALLOW_HOSTS: "127.0.0.0/8",
        ...(await databaseFor(dataDir)),
        ...env,
        ...changes,
      });
      app.engine = await startEngine({ settings, publicUrl: PUBLIC_URL, log, clock, newSecret: true });
      app.auth = new Auth(app.engine, settings);
    },

    stop: () => app.engine.stop(),

    async restart(changes) {
      await app.stop();
      await app.boot(changes);
    },

    async close() {
      await app.stop();
      rmSync(dataDir, { recursive: true, force: true });
    },
    [Symbol.asyncDispose]: () => app.close(),
  };
  await app.boot();
  return app;
}
