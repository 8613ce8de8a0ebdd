import { z } from "zod";
import type { Route } from "../route";
import { BASE, openApiDocument } from "./document";

/** Serves the description of `routes`, and of itself. */
export function openApiRoute(routes: Route[]): Route {
  let document: object | undefined;
  const route: Route = {
    method: "GET",
    path: `${BASE}/openapi.json`,
    summary: "Get this description of the API",
    output: z.record(z.string(), z.unknown()),
    async handle(): Promise<Response> {
      document ??= openApiDocument([...routes, route]);
      return Response.json(document);
    },
  };
  return route;
}
