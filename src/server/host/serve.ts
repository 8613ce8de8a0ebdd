import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { handleRequest } from "../api";
import { Auth } from "../auth";
import { startEngine } from "../engine";
import { createLog } from "../log";
import { Metrics } from "../metrics";
import { AppError, messageOf } from "../model/errors";
import { PACKAGE_ROOT } from "../paths";
import type { Settings } from "../settings";
import { prepareDataFolder } from "./data-folder";
import { admit, answer, type Site } from "./gate";
import { hostApi } from "./hosted";
import { answerMetrics, METRICS_PATH, type Monitored } from "./metrics";
import { dropIfStalled } from "./stalled";

/** Longer than the proxies in front keep an idle connection, so that none is closed just as it is reused. */
const KEEP_ALIVE_MS = 95_000;

export type Serving = { url: string; setupLink?: string; stop(): Promise<void> };

/** Gives the address listened on. */
async function listen(server: Server, { host, port }: Settings): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const advice: Record<string, string> = {
      EADDRINUSE: `Port ${port} is already in use. Stop what is using it, or set PORT to another.`,
      EACCES: `Port ${port} needs privileges. Set PORT to one above 1023.`,
    };
    throw new Error(
      advice[(error as NodeJS.ErrnoException).code ?? ""] ??
        `Cannot listen on ${host}: ${messageOf(error)}. Check INFOAGG_HOST.`,
    );
  }
  const shown = host === "0.0.0.0" || host === "::" ? "localhost" : host;
  return `http://${isIPv6(shown) ? `[${shown}]` : shown}:${(server.address() as AddressInfo).port}`;
}

async function startNext(httpServer: Server, dev: boolean): Promise<Site["next"]> {
  Object.assign(process.env, { NODE_ENV: dev ? "development" : "production", NEXT_TELEMETRY_DISABLED: "1" });
  const { default: next } = await import("next");
  const { port } = httpServer.address() as AddressInfo;
  const app = next({ dev, dir: PACKAGE_ROOT, httpServer, port, webpack: true });
  await app.prepare();
  return app.getRequestHandler();
}

/**
 * Starts the engine and Next.js on one server. It is ours and not `next start`, which neither waits for an engine to
 * be ready nor ends while a stream is open.
 */
export async function serve(settings: Settings, { dev = false } = {}): Promise<Serving> {
  const log = createLog(settings.logLevel);
  let site: (Site & Monitored) | undefined;
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    dropIfStalled(response);
    response.on("close", () => site?.metrics.countResponse(response.statusCode));
    const answering =
      site && METRICS_PATH.test(request.url ?? "")
        ? answerMetrics(site, request, response)
        : admit(site, request, response);
    answering.catch((err) => {
      if (err instanceof AppError && err.code === "too-many") return answer(response, 429, { message: err.message });
      log.error({ err }, "A request failed");
      if (response.headersSent) response.destroy();
      else answer(response, 503, { message: messageOf(err) });
    });
  });

  prepareDataFolder(settings.dataDir);
  const url = await listen(server, settings);
  const [engine, next] = await Promise.all([
    startEngine({ settings, publicUrl: settings.publicUrl ?? url, log }),
    startNext(server, dev),
  ]);
  const auth = new Auth(engine, settings);
  hostApi((request) => handleRequest({ engine, auth }, request));
  const setupLink = await auth.setupLink();
  site = { engine, auth, dev, next, metrics: new Metrics(engine, settings.dataDir) };

  return {
    url,
    setupLink,
    async stop(): Promise<void> {
      site = undefined;
      server.close();
      await engine.stop();
      server.closeAllConnections();
    },
  };
}
