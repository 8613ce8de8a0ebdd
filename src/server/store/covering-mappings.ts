import { coveringKeys, type FiledProvider, type MappingSource, sourceKey } from "@/common/coverage";
import { chunks } from "../model/chunks";
import { type Candidate, matches } from "../query/match";
import { parseQuery } from "../query/parse";
import type { Query } from "../query/syntax";
import { type Db, join, type Rows, sql } from "./db";

type DisplayTraits = Pick<Rows.Display, "delivers" | "alerts" | "everyItem">;

/** A mapping that covers a provider, with its filter parsed and with what routing must know about its display. */
export type CoveringMapping = { displayId: number; filter?: Query } & DisplayTraits;

type MappingRow = MappingSource & DisplayTraits & { displayId: number; filter: string | null };

/** Returns the mappings by the key of their source. Those made for other providers than these are not read. */
async function mappingsBySource(db: Db, providerIds: number[]): Promise<Map<string, MappingRow[]>> {
  const rows = await db.query<MappingRow>(sql`
    SELECT m."providerId", m."folderId", m."displayId", m."filter", d."delivers", d."alerts", d."everyItem"
    FROM "Mapping" m JOIN "Display" d ON d."id" = m."displayId"
    WHERE m."providerId" IS NULL OR m."providerId" IN (${join(providerIds)})`);
  const bySource = new Map<string, MappingRow[]>();
  for (const row of rows) {
    const key = sourceKey(row);
    bySource.set(key, [...(bySource.get(key) ?? []), row]);
  }
  return bySource;
}

function withParsedFilter({ displayId, filter, delivers, alerts, everyItem }: MappingRow): CoveringMapping {
  return { displayId, filter: parseQuery(filter ?? ""), delivers, alerts, everyItem };
}

/** Returns the mappings that cover each provider, in the order of their displays' ids. */
export async function coveringMappings(db: Db, providerIds: number[]): Promise<Map<number, CoveringMapping[]>> {
  const byProvider = new Map(providerIds.map((id): [number, CoveringMapping[]] => [id, []]));
  for (const ids of chunks([...byProvider.keys()], 5000)) {
    const bySource = await mappingsBySource(db, ids);
    if (!bySource.size) continue;
    const providers = await db.query<FiledProvider>(
      sql`SELECT "id", "folderId" FROM "Provider" WHERE "id" IN (${join(ids)})`,
    );
    for (const provider of providers) {
      const rows = coveringKeys(provider).flatMap((key) => bySource.get(key) ?? []);
      byProvider.set(provider.id, rows.sort((a, b) => a.displayId - b.displayId).map(withParsedFilter));
    }
  }
  return byProvider;
}

/** One route for each display that takes the item, however many of its mappings do. */
export function matchingMappings(routes: CoveringMapping[], item: Candidate): CoveringMapping[] {
  const taken = new Map<number, CoveringMapping>();
  for (const route of routes) {
    if (!taken.has(route.displayId) && (!route.filter || matches(route.filter, item)))
      taken.set(route.displayId, route);
  }
  return [...taken.values()];
}

export function displayIdsOf(routes: CoveringMapping[] = []): number[] {
  return [...new Set(routes.map((route) => route.displayId))];
}
