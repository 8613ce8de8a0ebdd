// Serves the requests that bypass Next.js: /api/v1 and /metrics.
import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { handleRequest } from "../api";
import { authorise, createRequestContext, type Services } from "../api/context";
import { failureResponse } from "../api/failure";
import { CLIENT_HEADER } from "../auth/caller";
import type { Metrics } from "../metrics";
import { AppError } from "../model/errors";
import { clientAddressOf } from "./connection";

export type ServicesWithMetrics = Services & { metrics: Metrics };

/** Converts Node's request into the Fetch API's `Request`, which is what the API takes. */
function toFetchRequest(incoming: IncomingMessage, body: AsyncIterable<Buffer>, signal: AbortSignal): Request {
  const { method, url } = incoming;
  const headers = Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]);
  const bodyOptions = method === "GET" || method === "HEAD" ? undefined : { body, duplex: "half" };
  const request = new Request(`http://host${url}`, { method, headers, ...bodyOptions } as RequestInit);
  // The signal is set as a property, and not passed to the constructor. The constructor would make a signal that
  // follows ours only until the `Request` is garbage-collected, and an event stream lives longer than that.
  return Object.defineProperty(request, "signal", { value: signal });
}

/** Writes a Fetch API `Response` to Node's response, no faster than the client reads it. */
async function writeResponse(response: Response, outgoing: ServerResponse, disconnected: AbortSignal): Promise<void> {
  outgoing.statusCode = response.status;
  outgoing.setHeaders(response.headers);

  const reader = response.body?.getReader();
  function cancelBody(): void {
    reader?.cancel().catch(() => {});
  }
  disconnected.addEventListener("abort", cancelBody);
  if (disconnected.aborted || outgoing.req.method === "HEAD") cancelBody();

  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    const hasRoom = outgoing.write(chunk.value);
    if (!hasRoom) await once(outgoing, "drain", { signal: disconnected }).catch(() => {});
  }
  outgoing.end();
}

function isEventStream(outgoing: ServerResponse): boolean {
  return String(outgoing.getHeader("content-type")).startsWith("text/event-stream");
}

/**
 * Serves a request to the API without going through Next.js. Reaching a Next.js route handler costs more than most
 * responses take to produce, and Next.js adds a further cost for each event of each stream.
 */
export async function serveApi(services: Services, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const disconnect = new AbortController();
  const body = incoming.iterator({ destroyOnReturn: false });
  const request = toFetchRequest(incoming, body, disconnect.signal);
  outgoing.on("close", () => {
    // The request's signal is aborted if the response was cut short. For an event stream it is always aborted, because
    // that is what makes the stream release its resources. Other responses skip this, since aborting takes time.
    if (!outgoing.writableFinished || isEventStream(outgoing)) disconnect.abort();
  });
  await writeResponse(await handleRequest(services, request), outgoing, disconnect.signal);

  // Any unread rest of the body is read and discarded. A client whose body was rejected midway might otherwise block
  // while sending it, and never read the error.
  await body.return?.();
  incoming.resume();
}

async function metricsResponse(services: ServicesWithMetrics, incoming: IncomingMessage): Promise<Response> {
  const { method, headers } = incoming;
  // The cookie is not copied, so /metrics accepts only a token, and not a login.
  const request = new Request("http://host/metrics", {
    headers: { authorization: headers.authorization ?? "", [CLIENT_HEADER]: clientAddressOf(incoming) },
  });
  const context = await createRequestContext(services, request);
  services.auth.countRequests(context.caller, request.headers);
  authorise(context, "read");
  if (method !== "GET" && method !== "HEAD") throw new AppError("wrong-method", `/metrics takes GET, not ${method}.`);

  const { type, text } = await services.metrics.report();
  return new Response(text, { headers: { "content-type": type } });
}

/**
 * Serves /metrics without going through Next.js, so that a node with the role `worker`, which runs no Next.js, can
 * serve it too.
 */
export async function serveMetrics(
  services: ServicesWithMetrics,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Promise<void> {
  const { log } = services.engine;
  const response = await metricsResponse(services, incoming).catch((error) => failureResponse(error, log));
  outgoing.writeHead(response.status, { ...Object.fromEntries(response.headers), "cache-control": "no-store" });
  outgoing.end(await response.text());
}
