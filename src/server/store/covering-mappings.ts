// Finds the displays that an item goes to, in two steps. A mapping *covers* a provider if it starts from that provider,
// from the provider's folder or from everything. A covering mapping *matches* an item if the item passes its filter.
import { coveringKeys, type FiledProvider, type MappingSource, sourceKey } from "@/common/coverage";
import { chunks } from "../model/chunks";
import { type MatchableItem, matches } from "../query/match";
import { parseQuery } from "../query/parse";
import type { Query } from "../query/syntax";
import { type Db, join, type Rows, sql } from "./db";

/** The columns that a display copies from its plugin's manifest. prisma/model.prisma explains them. */
export type DisplayTraits = Pick<Rows.Display, "delivers" | "alerts" | "everyItem">;

/** A mapping that covers a provider, with its filter parsed and with what routing must know about its display. */
export type CoveringMapping = { displayId: number; filter?: Query } & DisplayTraits;

type MappingRow = MappingSource & DisplayTraits & { displayId: number; filter: string | null };

/** Returns the mappings that may cover these providers, grouped by their `sourceKey`. */
async function mappingsBySource(db: Db, providerIds: number[]): Promise<Map<string, MappingRow[]>> {
  const rows = await db.query<MappingRow>(sql`
    SELECT m."providerId", m."folderId", m."displayId", m."filter", d."delivers", d."alerts", d."everyItem"
    FROM "Mapping" m JOIN "Display" d ON d."id" = m."displayId"
    WHERE m."providerId" IS NULL OR m."providerId" IN (${join(providerIds)})`);
  const bySource = new Map<string, MappingRow[]>();
  for (const row of rows) {
    const key = sourceKey(row);
    const group = bySource.get(key);
    if (group) group.push(row);
    else bySource.set(key, [row]);
  }
  return bySource;
}

function withParsedFilter({ displayId, filter, delivers, alerts, everyItem }: MappingRow): CoveringMapping {
  return { displayId, filter: parseQuery(filter ?? ""), delivers, alerts, everyItem };
}

/** Returns the mappings that cover each of the providers, by provider id. Each list is sorted by display id. */
export async function coveringMappingsByProvider(
  db: Db,
  providerIds: number[],
): Promise<Map<number, CoveringMapping[]>> {
  const byProvider = new Map(providerIds.map((id): [number, CoveringMapping[]] => [id, []]));
  for (const ids of chunks([...byProvider.keys()], 5000)) {
    const bySource = await mappingsBySource(db, ids);
    if (!bySource.size) continue;
    const providers = await db.query<FiledProvider>(
      sql`SELECT "id", "folderId" FROM "Provider" WHERE "id" IN (${join(ids)})`,
    );
    for (const provider of providers) {
      const rows = coveringKeys(provider).flatMap((key) => bySource.get(key) ?? []);
      rows.sort((a, b) => a.displayId - b.displayId);
      byProvider.set(provider.id, rows.map(withParsedFilter));
    }
  }
  return byProvider;
}

/** Returns the mappings that cover one provider, sorted by display id. */
export async function coveringMappings(db: Db, providerId: number): Promise<CoveringMapping[]> {
  const byProvider = await coveringMappingsByProvider(db, [providerId]);
  return byProvider.get(providerId) ?? [];
}

/** Returns the mappings that match an item. A display gets an item once, so only its first match is returned. */
export function matchingMappings(mappings: CoveringMapping[], item: MatchableItem): CoveringMapping[] {
  const byDisplay = new Map<number, CoveringMapping>();
  for (const mapping of mappings) {
    if (byDisplay.has(mapping.displayId)) continue;
    if (!mapping.filter || matches(mapping.filter, item)) byDisplay.set(mapping.displayId, mapping);
  }
  return [...byDisplay.values()];
}

/** Returns the ids of the mappings' displays, without duplicates. */
export function displayIdsOf(mappings: CoveringMapping[] = []): number[] {
  return [...new Set(mappings.map((mapping) => mapping.displayId))];
}
