import type { z } from "zod";
import type { Access, RequestContext } from "./context";

/** The path under which the REST API is served. The OpenAPI document describes the routes below it. */
export const REST_BASE = "/api/v1";

export type HttpMethod = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** The decoded values of the placeholders in a route's path, by name. */
export type PathParams = Record<string, string>;

/**
 * Who may call a route. For an `Access` value, the dispatcher checks the caller before it runs the route. With the
 * other two values, the route must do so itself:
 * - `checked-by-route`: for example by a secret key in the URL. The dispatcher still applies the rate limit.
 * - `protocol-token`: the protocol sends a token in its own way. The route extracts the token and passes it to
 *   `identifyByToken`, which applies the rate limit.
 */
type RouteAccess = Access | "checked-by-route" | "protocol-token";

/**
 * An HTTP endpoint. Most routes are generated from tRPC procedures (see routes/procedures.ts). The others are written
 * by hand, because they take or return something other than JSON, or implement another protocol.
 */
export type Route = {
  method: HttpMethod | "ANY";
  /** In the path, `{name}` matches one segment, and `{name+}` matches all the remaining segments. */
  path: string;
  /** One line that describes the route in the OpenAPI document. */
  summary?: string;
  access?: RouteAccess;
  /** Returns how many requests one call counts as for the rate limit. The default is one. */
  weight?(params: PathParams): number;
  /** The schema of the path and query parameters, together with the fields of the body if that is JSON. */
  input?: z.ZodType;
  /** The schema of the request headers that the route reads. */
  headers?: z.ZodType;
  /** The media types that the route accepts, if the request's body is a file. */
  uploadTypes?: string[];
  /** The schema of a JSON response, or the media types of any other. Leave it out if the response has no body. */
  output?: z.ZodType | string[];
  /** The HTTP statuses of success. The default is 200, or 204 for a route with no `output`. */
  statuses?: number[];
  handle(context: RequestContext, params: PathParams): Promise<Response>;
};

export function isRestRoute({ path }: Route): boolean {
  return path.startsWith(`${REST_BASE}/`);
}

/** Returns who may call a route. If it does not say, or there is no route, a GET needs `read` and the rest `all`. */
export function accessOf(route: Route | undefined, method: string): RouteAccess {
  return route?.access ?? (method === "GET" ? "read" : "all");
}

/** Compiles a route's path into a function that returns the parameters of a matching path, and otherwise undefined. */
export function pathMatcher(pattern: string): (path: string) => PathParams | undefined {
  const source = pattern
    .replaceAll(".", "\\.")
    .replace(/\{(\w+)(\+?)\}/g, (_, name, plus) => (plus ? `(?<${name}>.+)` : `(?<${name}>[^/]+)`));
  const expression = new RegExp(`^${source}/?$`);

  return (path) => {
    const match = expression.exec(path);
    if (!match) return undefined;
    try {
      const encoded = Object.entries(match.groups ?? {});
      return Object.fromEntries(encoded.map(([name, value]) => [name, decodeURIComponent(value)]));
    } catch {
      // A path with broken percent-encoding matches no route.
      return undefined;
    }
  };
}
