// Starts the app: one HTTP server, with the engine and Next.js behind it.
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { handleRequest } from "../api";
import { Auth } from "../auth";
import { startEngine } from "../engine";
import { createLog } from "../log";
import { Metrics } from "../metrics";
import { AppError, messageOf } from "../model/errors";
import { PACKAGE_ROOT } from "../paths";
import type { Settings } from "../settings";
import { tidyMemoryWhenIdle } from "../tidy-memory";
import { dropIfStalled } from "./connection";
import { prepareDataFolder } from "./data-folder";
import { type ServicesWithMetrics, serveMetrics } from "./direct";
import { type NextHandler, sendJson, serveWebRequest } from "./gate";
import { hostApi } from "./hosted";

/**
 * How long an idle connection is kept open. It is longer than reverse proxies keep theirs, so that the server never
 * closes a connection just as a proxy reuses it.
 */
const KEEP_ALIVE_MS = 95_000;

type RunningApp = ServicesWithMetrics & {
  dev: boolean;
  /** Undefined on a node whose role is `worker`, which does not run Next.js. */
  next?: NextHandler;
};

export type Serving = {
  url: string;
  /** The link at which the owner chooses the first password, if there is no password yet. */
  setupLink?: string;
  stop(): Promise<void>;
};

function explainListenError(error: unknown, { host, port }: Settings): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === "EADDRINUSE") return `Port ${port} is already in use. Stop what is using it, or set PORT to another.`;
  if (code === "EACCES") return `Port ${port} needs privileges. Set PORT to one above 1023.`;
  return `Cannot listen on ${host}: ${messageOf(error)}. Check INFOAGG_HOST.`;
}

/** Starts listening, and returns the URL at which the server can be opened. */
async function listen(server: Server, settings: Settings): Promise<string> {
  try {
    await once(server.listen(settings.port, settings.host), "listening");
  } catch (error) {
    throw new Error(explainListenError(error, settings));
  }
  const isEveryInterface = settings.host === "0.0.0.0" || settings.host === "::";
  const host = isEveryInterface ? "localhost" : settings.host;
  const { port } = server.address() as AddressInfo;
  return isIPv6(host) ? `http://[${host}]:${port}` : `http://${host}:${port}`;
}

async function startNext(httpServer: Server, dev: boolean): Promise<NextHandler> {
  Object.assign(process.env, { NODE_ENV: dev ? "development" : "production", NEXT_TELEMETRY_DISABLED: "1" });
  const { default: next } = await import("next");
  const { port } = httpServer.address() as AddressInfo;
  const app = next({ dev, dir: PACKAGE_ROOT, httpServer, port, webpack: true });
  await app.prepare();
  return app.getRequestHandler();
}

/** Responds to any request. `app` is undefined while the engine is starting or stopping. */
async function respond(app: RunningApp | undefined, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!app) return sendJson(response, 503, { message: "The app is not ready yet." });
  const [path] = (request.url ?? "").split("?");
  if (path === "/metrics") return serveMetrics(app, request, response);
  if (path === "/healthz") {
    const hasLostDatabase = app.engine.store.session?.lost.aborted;
    if (!hasLostDatabase) return sendJson(response, 200, { status: "ok" });
    return sendJson(response, 503, { message: "The database cannot be reached. This node is waiting for it." });
  }
  if (app.next) return serveWebRequest({ ...app, next: app.next }, request, response);
  sendJson(response, 404, { message: "This node is a worker, and serves only /healthz and /metrics." });
}

/**
 * Starts the engine and Next.js on one HTTP server. The app has its own server because `next start` would neither wait
 * for the engine to be ready nor exit while an event stream is open.
 */
export async function serve(settings: Settings, { dev = false, newSecret = false } = {}): Promise<Serving> {
  const log = createLog(settings.logLevel);
  let app: RunningApp | undefined;
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    dropIfStalled(response);
    response.on("close", () => app?.metrics.countResponse(response.statusCode));
    respond(app, request, response).catch((err) => {
      if (err instanceof AppError && err.code === "too-many") return sendJson(response, 429, { message: err.message });
      log.error({ err }, "A request failed");
      if (response.headersSent) response.destroy();
      else sendJson(response, 503, { message: messageOf(err) });
    });
  });

  prepareDataFolder(settings.dataDir);
  const url = await listen(server, settings);
  const [engine, next] = await Promise.all([
    startEngine({ settings, publicUrl: settings.publicUrl ?? url, log, newSecret }),
    settings.role === "worker" ? undefined : startNext(server, dev),
  ]);
  const auth = new Auth(engine, settings);
  hostApi((request) => handleRequest({ engine, auth }, request));
  const setupLink = next ? await auth.setupLink() : undefined;
  app = { engine, auth, dev, next, metrics: new Metrics(engine, settings.dataDir) };
  tidyMemoryWhenIdle();

  return {
    url,
    setupLink,
    async stop(): Promise<void> {
      app = undefined;
      server.close();
      await engine.stop();
      server.closeAllConnections();
    },
  };
}
