// What a request says about who sent it, and from where.

const COOKIE = "infoagg_login";

/** The longest that browsers keep a cookie. */
const COOKIE_DAYS = 400;

/** Set by the server from the connection itself, over whatever the caller sent. */
export const CLIENT_HEADER = "x-infoagg-client";

export function clientIn(headers: Headers): string {
  return headers.get(CLIENT_HEADER) ?? "";
}

export function loginCookieIn(headers: Headers): string | undefined {
  return new RegExp(`(?:^|;\\s*)${COOKIE}=([\\w-]+)`).exec(headers.get("cookie") ?? "")?.[1];
}

export function bearerTokenIn(headers: Headers): string | undefined {
  return /^Bearer\s+(\S+)/i.exec(headers.get("authorization") ?? "")?.[1];
}

function isProxiedHttps(headers: Headers): boolean {
  return /^https/.test(headers.get("x-forwarded-proto") ?? "");
}

/** With no token, it removes the cookie. */
export function loginCookie(headers: Headers, token?: string): string {
  const isHttps = headers.get("origin")?.startsWith("https:") || isProxiedHttps(headers);
  const maxAge = token ? COOKIE_DAYS * 86_400 : 0;
  return `${COOKIE}=${token ?? ""}; Path=/; Max-Age=${maxAge}; HttpOnly; SameSite=Lax${isHttps ? "; Secure" : ""}`;
}

/** Whether a browser sent this on behalf of another site. A page cannot forge these headers. */
export function isCrossSite(headers: Headers, publicUrl: string): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";
  const origin = headers.get("origin");
  // A page that came over plain HTTP may be anyone's, though its host is ours.
  const own = `${isProxiedHttps(headers) ? "https" : "http"}://${headers.get("host")}`;
  return origin !== null && origin !== new URL(publicUrl).origin && origin !== own;
}
