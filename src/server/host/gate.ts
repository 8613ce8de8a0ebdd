import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Services } from "../api/context";
import { CLIENT_HEADER } from "../auth/request";
import { readPreferences } from "../engine/preferences";
import { clientAddress } from "./client-address";
import { answerDirectly } from "./direct";
import { PANEL_FRAME, pagePolicy } from "./page-policy";

/** These check their own callers, and set their own policies. */
const API_PATHS = /^\/(api\/|receive\/|feeds\/|greader\/|ntfy(\/|$))/;

/** The app's own code and pictures hold no one's data. */
const FILE_PATHS = /^\/(_next\/|__nextjs|[\w-]+\.(svg|png|ico|js|webmanifest|txt)$)/;

const SECURITY_HEADERS = {
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-opener-policy": "same-origin",
};

export type Site = Services & { dev: boolean; next(request: IncomingMessage, response: ServerResponse): Promise<void> };

export function answer(response: ServerResponse, status: number, body: object): void {
  response
    .writeHead(status, { "content-type": "application/json", "cache-control": "no-store" })
    .end(JSON.stringify(body));
}

function leadToLogin(response: ServerResponse, { pathname, search }: URL): void {
  const wanted = pathname + search;
  const location = wanted === "/" ? "/login" : `/login?next=${encodeURIComponent(wanted)}`;
  response.writeHead(307, { location, "cache-control": "no-store" }).end();
}

/** What every request passes before Next.js sees it. */
export async function admit(site: Site, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const url = URL.parse(`http://host${request.url}`);
  if (!url) return answer(response, 400, { message: "The request's address cannot be read." });
  // The one method that Node accepts and a `Request` cannot hold.
  if (request.method === "TRACE") return answer(response, 405, { message: "No route takes TRACE." });

  response.setHeaders(new Map(Object.entries(SECURITY_HEADERS)));
  const client = clientAddress(request.socket.remoteAddress, request.headers["x-forwarded-for"]?.toString());
  request.headers[CLIENT_HEADER] = client;
  delete request.headers["content-security-policy"];
  if (url.pathname.startsWith("/api/v1/")) return answerDirectly(site, request, response);
  if (API_PATHS.test(url.pathname)) return site.next(request, response);

  let remotePictures = false;
  if (!FILE_PATHS.test(url.pathname)) {
    const { cookie = "", authorization = "" } = request.headers;
    const headers = new Headers({ cookie, authorization, [CLIENT_HEADER]: client });
    const caller = await site.auth.identify(headers);
    site.auth.countRequests(caller, headers);
    if (caller) ({ remotePictures } = await readPreferences(site.engine));
    else if (!/^\/login\/?$/.test(url.pathname)) return leadToLogin(response, url);
  }
  // Next.js takes the nonce for its scripts from the request's copy.
  const policy = pagePolicy({ nonce: randomBytes(16).toString("base64"), remotePictures, dev: site.dev });
  request.headers["content-security-policy"] = policy;
  response.setHeader("content-security-policy", url.pathname === PANEL_FRAME.path ? PANEL_FRAME.policy : policy);
  return site.next(request, response);
}
