import type { z } from "zod";
import type { Access, Context } from "./context";
import type { Method } from "./trpc";

/** An HTTP endpoint. Most are made from procedures; the rest take or give something other than JSON. */
export type Route = {
  method: Method | "ANY";
  /** `{name}` stands for one segment, and `{name+}` for all the rest. */
  path: string;
  summary?: string;
  /** An `own` route checks a secret of its own. A `token` route finds its token itself, and asks `tokenCaller`. */
  access?: Access | "own" | "token";
  /** How many requests a call counts as, where that is not one. */
  weight?(params: Record<string, string>): number;
  /** Its path and query parameters, and for a procedure its body too. */
  input?: z.ZodType;
  /** The request headers that it reads. */
  headers?: z.ZodType;
  /** The media types of its body, where that is a file. */
  takes?: string[];
  /** The schema of its JSON answer, or the media types of another. Left out, it answers nothing. */
  output?: z.ZodType | string[];
  /** Those of success, where that is not 200, or 204 for nothing. */
  statuses?: number[];
  handle(context: Context, params: Record<string, string>): Promise<Response>;
};

export function accessOf(route: Route | undefined, method: string): NonNullable<Route["access"]> {
  return route?.access ?? (method === "GET" ? "read" : "all");
}

/** The route's parameters if the path is its own. */
export function matchPath(pattern: string): (path: string) => Record<string, string> | undefined {
  const source = pattern
    .replaceAll(".", "\\.")
    .replace(/\{(\w+)(\+?)\}/g, (_, name, rest) => `(?<${name}>${rest ? "." : "[^/]"}+)`);
  const expression = new RegExp(`^${source}/?$`);
  return (path) => {
    const match = expression.exec(path);
    try {
      return match
        ? Object.fromEntries(
            Object.entries(match.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]),
          )
        : undefined;
    } catch {
      return undefined;
    }
  };
}
