import { chunks } from "../model/chunks";
import { type Candidate, matches } from "../query/match";
import { parseQuery } from "../query/parse";
import type { Query } from "../query/syntax";
import { type Db, join, type Rows, sql } from "./db";

/** One mapping that covers a provider, with what ingest must know of its display. */
export type Route = { displayId: number; filter?: Query } & Pick<Rows.Display, "delivers" | "alerts" | "everyItem">;

type RouteRow = Omit<Route, "filter"> & { providerId: number; filter: string | null };

/** The routes of each provider: its own mappings, its folder's, and those of everything. */
export async function routesOf(db: Db, providerIds: number[]): Promise<Map<number, Route[]>> {
  const routes = new Map(providerIds.map((id): [number, Route[]] => [id, []]));
  for (const ids of chunks([...routes.keys()], 5000)) {
    const rows = await db.query<RouteRow>(sql`
      SELECT p."id" AS "providerId", m."displayId", m."filter", d."delivers", d."alerts", d."everyItem"
      FROM "Provider" p
      JOIN "Mapping" m ON m."providerId" = p."id" OR m."folderId" = p."folderId" OR (m."providerId" IS NULL AND m."folderId" IS NULL)
      JOIN "Display" d ON d."id" = m."displayId"
      WHERE p."id" IN (${join(ids)}) ORDER BY m."displayId"`);
    for (const { providerId, displayId, filter, ...display } of rows) {
      routes.get(providerId)?.push({ displayId: displayId, filter: parseQuery(filter ?? ""), ...display });
    }
  }
  return routes;
}

/** One route for each display that takes the item, however many of its mappings do. */
export function routesTaking(routes: Route[], item: Candidate): Route[] {
  const taken = new Map<number, Route>();
  for (const route of routes) {
    if (!taken.has(route.displayId) && (!route.filter || matches(route.filter, item)))
      taken.set(route.displayId, route);
  }
  return [...taken.values()];
}

export function displayIdsOf(routes: Route[] = []): number[] {
  return [...new Set(routes.map((route) => route.displayId))];
}
