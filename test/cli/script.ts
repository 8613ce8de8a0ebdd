import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { startApp } from "../support/app";
import { TOKEN } from "../support/client";
import { runCommand, spawnCommand } from "../support/server";
import { serve } from "../support/site";

/**
 * Starts an app that the real command can reach over HTTP. A small relay stands in for Next.js, so no build is needed.
 */
export async function startScriptable(options = {}) {
  const app = await startApp(options);
  async function relay({ url, method, headers }, response, body) {
    const gone = new AbortController();
    response.on("close", () => gone.abort());
    const answer = await app.send(url, { method, headers, body: body.length ? body : undefined, signal: gone.signal });
    response.writeHead(answer.status, Object.fromEntries(answer.headers));
    await pipeline(answer.body ? Readable.fromWeb(answer.body) : [], response).catch(() => {});
  }
  let site = await serve(relay);
  const env = { INFOAGG_SERVER: site.url, INFOAGG_TOKEN: TOKEN };
  const withDefaults = (more) => ({ cwd: app.dataDir, ...more, env: { ...env, ...more.env } });
  const closeApp = app.close;

  const run = (args, more = {}) => runCommand(args, withDefaults(more));
  return Object.assign(app, {
    run,
    spawn: (args, more = {}) => spawnCommand(args, withDefaults(more)),

    /** Runs a command with --json and returns its parsed lines. Throws if the command fails. */
    async json(args, more = {}) {
      const { code, stdout, stderr } = await run([...args, "--json"], more);
      if (code !== 0) throw new Error(`${args.join(" ")} exited with ${code}: ${stderr}`);
      return stdout.split("\n").flatMap((line) => (line ? JSON.parse(line) : []));
    },

    /** Closes the port while `work` runs, and then listens on it again. */
    async whileDown(work) {
      await site.close();
      await work();
      site = await serve(relay, { port: site.port });
    },

    async close() {
      await site.close();
      await closeApp();
    },
  });
}
