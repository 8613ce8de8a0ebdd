import type { IncomingMessage, ServerResponse } from "node:http";
import type { Auth } from "../auth";
import { CLIENT_HEADER } from "../auth/request";
import { clientAddress } from "./client-address";

/** The API checks its own callers, and the login page and the app's own code and pictures hold no one's data. */
const OPEN_PATHS =
  /^\/(api\/|receive\/|feeds\/|greader\/|ntfy(\/|$)|login\/?$|_next\/|__nextjs|[\w-]+\.(svg|png|ico|js|webmanifest|txt)$)/;

const SECURITY_HEADERS = { "x-content-type-options": "nosniff", "referrer-policy": "same-origin" };

/** A third-party panel runs in this page: no origin of its own, so no cookie, and nothing to load from anywhere. */
const PANEL_FRAME = {
  path: "/panel-frame.html",
  policy:
    "sandbox allow-scripts; default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data: blob:; font-src data:; frame-ancestors 'self'",
};

/** `frame-src` keeps a panel from sending its own frame, and what it knows, to another site. */
const PAGE_POLICY = "frame-src 'self'; frame-ancestors 'none'";

export type Site = { auth: Auth; next(request: IncomingMessage, response: ServerResponse): Promise<void> };

export function answer(response: ServerResponse, status: number, body: object): void {
  response
    .writeHead(status, { "content-type": "application/json", "cache-control": "no-store" })
    .end(JSON.stringify(body));
}

/** What every request passes before Next.js sees it. `site` is missing until the engine is ready. */
export async function admit(site: Site | undefined, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!site) return answer(response, 503, { message: "The app is not ready yet." });
  const url = URL.parse(`http://host${request.url}`);
  if (!url) return answer(response, 400, { message: "The request's address cannot be read." });
  if (url.pathname === "/healthz") return answer(response, 200, { status: "ok" });

  response.setHeaders(new Map(Object.entries(SECURITY_HEADERS)));
  // Next.js leaves a header that is set here as it is, and these routes have stricter policies of their own.
  if (!/^\/(api|receive)\//.test(url.pathname))
    response.setHeader("content-security-policy", url.pathname === PANEL_FRAME.path ? PANEL_FRAME.policy : PAGE_POLICY);
  request.headers[CLIENT_HEADER] = clientAddress(
    request.socket.remoteAddress,
    request.headers["x-forwarded-for"]?.toString(),
  );
  const { cookie = "", authorization = "" } = request.headers;
  if (OPEN_PATHS.test(url.pathname) || (await site.auth.identify(new Headers({ cookie, authorization }))))
    return site.next(request, response);
  const wanted = url.pathname + url.search;
  response
    .writeHead(307, {
      location: wanted === "/" ? "/login" : `/login?next=${encodeURIComponent(wanted)}`,
      "cache-control": "no-store",
    })
    .end();
}
