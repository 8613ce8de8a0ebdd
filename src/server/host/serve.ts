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
import { prepareDataFolder } from "./data-folder";
import { admit, answer, type Site } from "./gate";
import { hostApi } from "./hosted";
import { answerMetrics, type Monitored } from "./metrics";
import { dropIfStalled } from "./stalled";

/** Longer than the proxies in front keep an idle connection, so that none is closed just as it is reused. */
const KEEP_ALIVE_MS = 95_000;

/** A worker has no `next`. */
type Node = Monitored & Omit<Site, "next"> & { next?: Site["next"] };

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

/** `node` is missing until the engine is ready. */
async function respond(node: Node | undefined, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!node) return answer(response, 503, { message: "The app is not ready yet." });
  const [path] = (request.url ?? "").split("?");
  if (path === "/metrics") return answerMetrics(node, request, response);
  if (path === "/healthz") {
    if (!node.engine.store.session?.lost.aborted) return answer(response, 200, { status: "ok" });
    return answer(response, 503, { message: "The database cannot be reached. This node waits for it." });
  }
  if (node.next) return admit({ ...node, next: node.next }, request, response);
  answer(response, 404, { message: "This node is a worker, and serves only /healthz and /metrics." });
}

/**
 * Starts the engine and Next.js on one server. It is ours and not `next start`, which neither waits for an engine to
 * be ready nor ends while a stream is open.
 */
export async function serve(settings: Settings, { dev = false, newSecret = false } = {}): Promise<Serving> {
  const log = createLog(settings.logLevel);
  let node: Node | undefined;
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    dropIfStalled(response);
    response.on("close", () => node?.metrics.countResponse(response.statusCode));
    respond(node, request, response).catch((err) => {
      if (err instanceof AppError && err.code === "too-many") return answer(response, 429, { message: err.message });
      log.error({ err }, "A request failed");
      if (response.headersSent) response.destroy();
      else answer(response, 503, { message: messageOf(err) });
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
  const setupLink = next && (await auth.setupLink());
  node = { engine, auth, dev, next, metrics: new Metrics(engine, settings.dataDir) };
  tidyMemoryWhenIdle();

  return {
    url,
    setupLink,
    async stop(): Promise<void> {
      node = undefined;
      server.close();
      await engine.stop();
      server.closeAllConnections();
    },
  };
}
