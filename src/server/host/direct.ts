import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { handleRequest } from "../api";
import type { Services } from "../api/context";

function requestOf(incoming: IncomingMessage, body: AsyncIterable<Buffer>, signal: AbortSignal): Request {
  const { method, url } = incoming;
  const headers = Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]);
  const sent = method === "GET" || method === "HEAD" ? undefined : { body, duplex: "half" };
  const request = new Request(`http://host${url}`, { method, headers, ...sent } as RequestInit);
  // Given as an option, the signal would be followed only until the request is collected, which a stream outlasts.
  return Object.defineProperty(request, "signal", { value: signal });
}

async function send({ status, headers, body }: Response, outgoing: ServerResponse, left: AbortSignal): Promise<void> {
  outgoing.statusCode = status;
  outgoing.setHeaders(headers);
  const reader = body?.getReader();
  const cancel = (): void => void reader?.cancel().catch(() => {});
  left.addEventListener("abort", cancel);
  if (left.aborted || outgoing.req.method === "HEAD") cancel();
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    if (!outgoing.write(piece.value)) await once(outgoing, "drain", { signal: left }).catch(() => {});
  }
  outgoing.end();
}

/**
 * Answers a request to the API without Next.js, whose way to a route handler costs more than most answers do, and
 * again for each event of each stream.
 */
export async function answerDirectly(
  services: Services,
  incoming: IncomingMessage,
  outgoing: ServerResponse,
): Promise<void> {
  const left = new AbortController();
  const body = incoming.iterator({ destroyOnReturn: false });
  const request = requestOf(incoming, body, left.signal);
  // A stream that we end must let go of what it holds too. Other answers are spared the cost of an abort.
  const isStream = (): boolean => String(outgoing.getHeader("content-type")).startsWith("text/event-stream");
  outgoing.on("close", () => (outgoing.writableFinished && !isStream()) || left.abort());
  await send(await handleRequest(services, request), outgoing, left.signal);
  // The rest of a body that was refused is let through, or its sender might never read the refusal.
  await body.return?.();
  incoming.resume();
}
