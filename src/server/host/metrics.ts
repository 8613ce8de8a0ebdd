import type { IncomingMessage, ServerResponse } from "node:http";
import { authorise, createContext, type Services } from "../api/context";
import { appErrorOf, failureResponse } from "../api/failure";
import { CLIENT_HEADER } from "../auth/request";
import type { Metrics } from "../metrics";
import { AppError } from "../model/errors";
import { clientAddress } from "./client-address";

export type Monitored = Services & { metrics: Metrics };

/** Only the token is passed on, so a login does not count. */
async function report(site: Monitored, { method, headers, socket }: IncomingMessage): Promise<Response> {
  const client = clientAddress(socket.remoteAddress, headers["x-forwarded-for"]?.toString());
  const request = new Request("http://host/metrics", {
    headers: { authorization: headers.authorization ?? "", [CLIENT_HEADER]: client },
  });
  const context = await createContext(site, request);
  site.auth.countRequests(context.caller, request.headers);
  authorise(context, "read");
  if (method !== "GET" && method !== "HEAD") throw new AppError("wrong-method", `/metrics takes GET, not ${method}.`);
  const { type, text } = await site.metrics.report();
  return new Response(text, { headers: { "content-type": type } });
}

/** It is answered here and not by Next.js, so that a node can serve it that runs none. */
export async function answerMetrics(
  site: Monitored,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const answer = await report(site, request).catch((error) => failureResponse(appErrorOf(error, site.engine.log)));
  response
    .writeHead(answer.status, { ...Object.fromEntries(answer.headers), "cache-control": "no-store" })
    .end(await answer.text());
}
