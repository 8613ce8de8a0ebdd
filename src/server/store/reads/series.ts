// What the ticker and the chart draw.
import type { Item, Json } from "@/core";
import { isObject, valueAt } from "../../model/json";
import type { ChartLine, ChartPoint, TickerEntry } from "../../model/views";
import { type Db, fromJson, sql } from "../db";
import { itemsById } from "./items";
import { selectionOf, selectionSql } from "./selection";

const MAX_SERIES = 100;
const SPARKLINE_POINTS = 60;
const MAX_ROWS = 50_000;
const MAX_LINES = 12;
const BUCKETS = 200;

type Measured = { id: number; providerId: number; series: string | null; date: Date; data: string | null };

/** Each pair of provider and series once. It leaps along the index, so it costs the same however long they are. */
async function allSeries(db: Db): Promise<{ providerId: number; series: string }[]> {
  return db.query(sql`
    WITH RECURSIVE found ("providerId", "series") AS (
      SELECT p."id", (SELECT min("series") FROM "Item" WHERE "providerId" = p."id" AND "series" IS NOT NULL) FROM "Provider" p
      UNION ALL
      SELECT f."providerId", (SELECT min("series") FROM "Item" WHERE "providerId" = f."providerId" AND "series" > f."series")
      FROM found f WHERE f."series" IS NOT NULL)
    SELECT "providerId", "series" FROM found WHERE "series" IS NOT NULL LIMIT 5000`);
}

export async function ticker(db: Db, displayId: number): Promise<TickerEntry[]> {
  const mapped = selectionSql(db, await selectionOf(db, { display: displayId }));
  const histories: Measured[][] = [];
  for (const { providerId, series } of await allSeries(db)) {
    const rows =
      await db.query<Measured>(sql`SELECT i."id", i."providerId", i."series", i."date", i."data" FROM "Item" i
      WHERE i."providerId" = ${providerId} AND i."series" = ${series} AND ${mapped} ORDER BY i."date" DESC, i."id" DESC LIMIT ${SPARKLINE_POINTS}`);
    if (rows.length && histories.push(rows) === MAX_SERIES) break;
  }
  const latest = await itemsById(db, { ids: histories.flatMap(([row]) => row?.id ?? []), bodies: false });
  const historyOf = (item: Item): Measured[] => histories.find(([row]) => row?.id === item.id) ?? [];
  return latest
    .map((item) => ({
      series: item.series ?? "",
      latest: item,
      points: historyOf(item)
        .reverse()
        .map(({ id, date, data }) => ({ id: id, date: date.toISOString(), data: fromJson<Json>(data) })),
    }))
    .sort((a, b) => a.series.localeCompare(b.series));
}

/** Keeps each stretch's lowest and highest point, so that no spike is lost, and the first and the last. */
function thinned(points: ChartPoint[]): ChartPoint[] {
  const size = Math.ceil(points.length / BUCKETS);
  if (size <= 2) return points;
  const kept = new Set([points[0], points.at(-1)]);
  for (let start = 0; start < points.length; start += size) {
    const byValue = points.slice(start, start + size).sort((a, b) => a.value - b.value);
    kept.add(byValue[0]).add(byValue.at(-1));
  }
  return points.filter((point) => kept.has(point));
}

/** A line for each series, and for each provider's items that are in none. `fields` are the numeric ones that it saw. */
export async function chart(
  db: Db,
  { display, field, since }: { display: number; field?: string; since: Date },
): Promise<{ field?: string; fields: string[]; lines: ChartLine[] }> {
  const mapped = selectionSql(db, await selectionOf(db, { display }));
  const rows = await db.query<Measured>(sql`SELECT i."id", i."providerId", i."series", i."date", i."data" FROM "Item" i
    WHERE i."date" >= ${since} AND i."data" IS NOT NULL AND ${mapped} ORDER BY i."date" DESC, i."id" DESC LIMIT ${MAX_ROWS}`);
  const fields = [...new Set(rows.slice(0, 100).flatMap(({ data }) => numericFields(fromJson(data))))];
  const drawn = field || ["price", "value"].find((usual) => fields.includes(usual)) || fields[0];
  const providers = await db.provider.findMany({
    where: { id: { in: [...new Set(rows.map((row) => row.providerId))] } },
    select: { id: true, name: true },
  });

  const lines = new Map<string, ChartLine>();
  for (const row of drawn ? rows : []) {
    const [value, providerId] = [valueAt(fromJson(row.data), drawn?.split(".") ?? []), row.providerId];
    const key = `${providerId} ${row.series ?? ""}`;
    if (typeof value !== "number" || (!lines.has(key) && lines.size === MAX_LINES)) continue;
    const line = lines.get(key) ?? {
      providerId,
      series: row.series,
      name: row.series ?? providers.find(({ id }) => id === providerId)?.name ?? "",
      points: [],
    };
    line.points.push({ id: row.id, date: row.date.toISOString(), value });
    lines.set(key, line);
  }
  const all = [...lines.values()].map((line) => ({ ...line, points: thinned(line.points.reverse()) }));
  return { field: drawn, fields, lines: all.sort((a, b) => a.name.localeCompare(b.name)) };
}

function numericFields(data: unknown, depth = 3): string[] {
  if (!isObject(data) || !depth) return [];
  return Object.entries(data).flatMap(([key, value]) =>
    typeof value === "number" ? key : numericFields(value, depth - 1).map((inner) => `${key}.${inner}`),
  );
}
