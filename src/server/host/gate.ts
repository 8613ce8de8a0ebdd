// What happens to a request before Next.js sees it: security headers are set, and pages require a login.
import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Services } from "../api/context";
import { CLIENT_HEADER } from "../auth/caller";
import { readPreferences } from "../engine/preferences";
import { clientAddressOf } from "./connection";
import { serveApi } from "./direct";

/** The API handles these paths. It checks its callers and sets its content security policy itself. */
const API_PATHS = /^\/(api\/|receive\/|feeds\/|greader\/|ntfy(\/|$))/;

/** The app's own scripts, styles and images. They contain none of the owner's data, so they need no login. */
const STATIC_FILE_PATHS = /^\/(_next\/|__nextjs|[\w-]+\.(svg|png|ico|js|webmanifest|txt)$)/;

const LOGIN_PATH = /^\/login\/?$/;

const SECURITY_HEADERS = {
  "x-content-type-options": "nosniff",
  "referrer-policy": "same-origin",
  "cross-origin-opener-policy": "same-origin",
};

/** The page in which a third-party panel runs. */
const PANEL_FRAME_PATH = "/panel-frame.html";

/** Sandboxes a third-party panel. The frame has no origin, and so no cookies, and can load nothing over the network. */
const PANEL_FRAME_POLICY = [
  "sandbox allow-scripts",
  "default-src 'none'",
  "script-src 'unsafe-inline' blob:",
  "style-src 'unsafe-inline'",
  "img-src data: blob:",
  "font-src data:",
  "frame-ancestors 'self'",
].join("; ");

/**
 * The hashes by which the content security policy allows the style element of the toast library, sonner, which has no
 * nonce. One is for that element when it is still empty, and one for when it is filled. The browser tests fail if an
 * upgrade of sonner changes its text.
 */
const TOAST_STYLE_HASHES =
  "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=' 'sha256-StEaX+se6YS7pqjzrzMIA0KaX9zF/8zAhvQXZAe5epY='";

export type NextHandler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

type WebApp = Services & { dev: boolean; next: NextHandler };

/**
 * Returns the content security policy of the app's pages. Scripts and inline styles need the nonce, so markup that got
 * past the sanitiser could still do nothing.
 */
function pagePolicy({ remotePictures, dev }: { remotePictures: boolean; dev: boolean }): string {
  const nonce = `'nonce-${randomBytes(16).toString("base64")}'`;
  const inlineStyles = dev ? "'unsafe-inline'" : `${nonce} ${TOAST_STYLE_HASHES}`;
  return [
    "default-src 'none'",
    `script-src ${nonce} 'strict-dynamic'${dev ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${inlineStyles}`,
    `img-src 'self' data:${remotePictures ? " https: http:" : ""}`,
    // Remote audio and video are always allowed, because a player loads nothing until the owner presses Play.
    "media-src https: http:",
    "connect-src 'self'",
    "font-src 'self'",
    "manifest-src 'self'",
    "worker-src 'self'",
    // This also stops a panel from navigating its own frame to another site, which could leak the panel's data.
    "frame-src 'self'",
    "form-action 'self'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { "content-type": "application/json", "cache-control": "no-store" });
  response.end(JSON.stringify(body));
}

function redirectToLogin(response: ServerResponse, { pathname, search }: URL): void {
  const requested = pathname + search;
  const location = requested === "/" ? "/login" : `/login?next=${encodeURIComponent(requested)}`;
  response.writeHead(307, { location, "cache-control": "no-store" }).end();
}

/** Passes a request on to the API or to Next.js, or redirects it to the login page. */
export async function serveWebRequest(app: WebApp, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const url = URL.parse(`http://host${request.url}`);
  if (!url) return sendJson(response, 400, { message: "The request's URL is not valid." });
  // TRACE is rejected here, because the Fetch API's `Request` cannot represent it. No other such method gets this far.
  if (request.method === "TRACE") return sendJson(response, 405, { message: "No route takes TRACE." });

  response.setHeaders(new Map(Object.entries(SECURITY_HEADERS)));
  const client = clientAddressOf(request);
  // The code further on trusts these two request headers, so the client must not be able to supply them.
  request.headers[CLIENT_HEADER] = client;
  delete request.headers["content-security-policy"];
  if (url.pathname.startsWith("/api/v1/")) return serveApi(app, request, response);
  if (API_PATHS.test(url.pathname)) return app.next(request, response);

  let remotePictures = false;
  if (!STATIC_FILE_PATHS.test(url.pathname)) {
    const { cookie = "", authorization = "" } = request.headers;
    const headers = new Headers({ cookie, authorization, [CLIENT_HEADER]: client });
    const caller = await app.auth.identify(headers);
    app.auth.countRequests(caller, headers);
    if (caller) remotePictures = (await readPreferences(app.engine)).remotePictures;
    else if (!LOGIN_PATH.test(url.pathname)) return redirectToLogin(response, url);
  }

  const policy = pagePolicy({ remotePictures, dev: app.dev });
  // Next.js reads the nonce for its script tags from this header of the request.
  request.headers["content-security-policy"] = policy;
  response.setHeader("content-security-policy", url.pathname === PANEL_FRAME_PATH ? PANEL_FRAME_POLICY : policy);
  return app.next(request, response);
}
