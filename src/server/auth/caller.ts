// Who sent a request and from where: the caller and its scope, and the headers that carry that information.
import { AppError } from "../model/errors";
import type { Scope } from "../model/scope";

const LOGIN_COOKIE = "infoagg_login";

/** The longest that browsers keep a cookie. */
const COOKIE_DAYS = 400;

/** Holds the client's IP address. The server sets this header itself, and overwrites any value that the client sent. */
export const CLIENT_HEADER = "x-infoagg-client";

/** An authenticated sender: a browser's login, a token that was made in Settings, or the token in INFOAGG_TOKEN. */
export type Caller =
  | { via: "login"; id: number; scope: "all" }
  | {
      via: "token";
      id: number;
      scope: Scope;
      /** For the scope `publish`, the only provider that the token may publish to. */
      providerId: number | null;
    }
  | { via: "environment"; scope: "all" };

/**
 * Throws unless the caller's scope allows an operation that needs the scope `needed`. The scope `all` allows
 * everything, and the other two allow only their own operations. A `publish` token must also belong to the provider
 * `providerId`, so it can never publish in a way that would create a provider.
 */
export function checkScope(caller: Caller, needed: Scope, providerId?: number): void {
  if (caller.scope === "all") return;
  if (caller.scope === needed && (needed === "read" || caller.providerId === providerId)) return;
  const allowed = caller.scope === "read" ? "read" : `publish to provider ${caller.providerId}`;
  throw new AppError("forbidden", `This token may only ${allowed}. Make one with another scope in Settings.`);
}

export function clientAddressIn(headers: Headers): string {
  return headers.get(CLIENT_HEADER) ?? "";
}

export function loginCookieIn(headers: Headers): string | undefined {
  return new RegExp(`(?:^|;\\s*)${LOGIN_COOKIE}=([\\w-]+)`).exec(headers.get("cookie") ?? "")?.[1];
}

export function bearerTokenIn(headers: Headers): string | undefined {
  return /^Bearer\s+(\S+)/i.exec(headers.get("authorization") ?? "")?.[1];
}

function isProxiedHttps(headers: Headers): boolean {
  return /^https/.test(headers.get("x-forwarded-proto") ?? "");
}

/** Returns the `Set-Cookie` value that sets the login cookie to `value`, or that removes it if there is no `value`. */
export function loginCookie(requestHeaders: Headers, value?: string): string {
  const maxAge = value ? COOKIE_DAYS * 86_400 : 0;
  const cookie = `${LOGIN_COOKIE}=${value ?? ""}; Path=/; Max-Age=${maxAge}; HttpOnly; SameSite=Lax`;
  const isHttps = requestHeaders.get("origin")?.startsWith("https:") || isProxiedHttps(requestHeaders);
  return isHttps ? `${cookie}; Secure` : cookie;
}

/** Returns whether a browser sent this request on behalf of another site. A page cannot forge the headers used here. */
export function isCrossSite(headers: Headers, publicUrl: string): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";

  const origin = headers.get("origin");
  if (origin === null) return false;
  // The scheme must match as well as the host. If the app is served over HTTPS, a page that was loaded from the same
  // host over plain HTTP could have been written by anyone on the network.
  const scheme = isProxiedHttps(headers) ? "https" : "http";
  return origin !== new URL(publicUrl).origin && origin !== `${scheme}://${headers.get("host")}`;
}
