// Reads the data for the ticker and chart panels. A series is a provider's items that have the same `series` name, such
// as the prices of one share.
import type { Item, Json } from "@/core";
import { isObject, valueAt } from "../../model/json";
import type { ChartLine, ChartPoint, TickerEntry } from "../../model/views";
import { type Db, fromJson, type Rows, sql } from "../db";
import { itemsById } from "./items";
import { selectionOf, selectionSql } from "./selection";

const MAX_TICKER_SERIES = 100;
const SPARKLINE_POINTS = 60;
const MAX_CHART_ROWS = 50_000;
const MAX_CHART_LINES = 12;
/** A long line is divided into at most this many buckets, each of which is reduced to two points. */
const CHART_BUCKETS = 200;

type Measurement = Pick<Rows.Item, "id" | "providerId" | "series" | "date" | "data">;

/**
 * Returns each distinct pair of provider and series. The recursive query jumps from one series to the next in the index
 * (a loose index scan), so its cost does not depend on how many items a series has.
 */
async function allSeries(db: Db): Promise<{ providerId: number; series: string }[]> {
  return db.query(sql`
    WITH RECURSIVE found ("providerId", "series") AS (
      SELECT p."id", (SELECT min("series") FROM "Item" WHERE "providerId" = p."id" AND "series" IS NOT NULL)
      FROM "Provider" p
      UNION ALL
      SELECT f."providerId",
        (SELECT min("series") FROM "Item" WHERE "providerId" = f."providerId" AND "series" > f."series")
      FROM found f WHERE f."series" IS NOT NULL)
    SELECT "providerId", "series" FROM found WHERE "series" IS NOT NULL LIMIT 5000`);
}

/** Returns, for each series that is mapped to a display, its latest item and the points for its sparkline. */
export async function ticker(db: Db, displayId: number): Promise<TickerEntry[]> {
  const isMapped = selectionSql(db, await selectionOf(db, { display: displayId }));
  // Each history has the latest measurements of one series, newest first.
  const histories: Measurement[][] = [];
  for (const { providerId, series } of await allSeries(db)) {
    const rows = await db.query<Measurement>(sql`
      SELECT i."id", i."providerId", i."series", i."date", i."data" FROM "Item" i
      WHERE i."providerId" = ${providerId} AND i."series" = ${series} AND ${isMapped}
      ORDER BY i."date" DESC, i."id" DESC LIMIT ${SPARKLINE_POINTS}`);
    if (rows.length) histories.push(rows);
    if (histories.length === MAX_TICKER_SERIES) break;
  }
  const latestIds = histories.flatMap(([row]) => row?.id ?? []);
  const latestItems = await itemsById(db, { ids: latestIds, bodies: false });
  const historyOf = (item: Item): Measurement[] => histories.find(([row]) => row?.id === item.id) ?? [];
  return latestItems
    .map((item) => ({
      series: item.series ?? "",
      latest: item,
      points: historyOf(item)
        .reverse()
        .map(({ id, date, data }) => ({ id, date: date.toISOString(), data: fromJson<Json>(data) })),
    }))
    .sort((a, b) => a.series.localeCompare(b.series));
}

/** Reduces a long line to its two ends and the lowest and highest point of each bucket, so that no spike is lost. */
function downsample(points: ChartPoint[]): ChartPoint[] {
  const bucketSize = Math.ceil(points.length / CHART_BUCKETS);
  if (bucketSize <= 2) return points;
  const kept = new Set([points[0], points.at(-1)]);
  for (let start = 0; start < points.length; start += bucketSize) {
    const byValue = points.slice(start, start + bucketSize).sort((a, b) => a.value - b.value);
    kept.add(byValue[0]);
    kept.add(byValue.at(-1));
  }
  return points.filter((point) => kept.has(point));
}

/** Returns the dotted paths of the numbers in an item's `data`, such as "wind.speed". */
function numericFields(data: unknown, depth = 3): string[] {
  if (!isObject(data) || !depth) return [];
  return Object.entries(data).flatMap(([key, value]) =>
    typeof value === "number" ? key : numericFields(value, depth - 1).map((inner) => `${key}.${inner}`),
  );
}

/**
 * Makes a chart line for each series, from the number at the path `field` in its items' `data`. A provider's items that
 * are in no series share a line. Only the `MAX_CHART_LINES` lines with the newest points are made.
 */
function chartLines(newestFirst: Measurement[], field: string, providers: { id: number; name: string }[]): ChartLine[] {
  const path = field.split(".");
  const lines = new Map<string, ChartLine>();
  for (const { id, providerId, series, date, data } of newestFirst) {
    const value = valueAt(fromJson(data), path);
    if (typeof value !== "number") continue;
    const key = `${providerId} ${series ?? ""}`;
    let line = lines.get(key);
    if (!line) {
      if (lines.size === MAX_CHART_LINES) continue;
      const name = series ?? providers.find((provider) => provider.id === providerId)?.name ?? "";
      line = { providerId, series, name, points: [] };
      lines.set(key, line);
    }
    line.points.push({ id, date: date.toISOString(), value });
  }
  return [...lines.values()]
    .map((line) => ({ ...line, points: downsample(line.points.reverse()) }))
    .sort((a, b) => a.name.localeCompare(b.name));
}

/**
 * Returns the lines of a display's chart. The result's `fields` are the numeric fields of the latest items, for the
 * owner to choose from. Its `field` is the one that is drawn, which is chosen here if the request names none.
 */
export async function chart(
  db: Db,
  { display, field, since }: { display: number; field?: string; since: Date },
): Promise<{ field?: string; fields: string[]; lines: ChartLine[] }> {
  const isMapped = selectionSql(db, await selectionOf(db, { display }));
  const rows = await db.query<Measurement>(sql`
    SELECT i."id", i."providerId", i."series", i."date", i."data" FROM "Item" i
    WHERE i."date" >= ${since} AND i."data" IS NOT NULL AND ${isMapped}
    ORDER BY i."date" DESC, i."id" DESC LIMIT ${MAX_CHART_ROWS}`);
  const fields = [...new Set(rows.slice(0, 100).flatMap(({ data }) => numericFields(fromJson(data))))];
  const drawnField = field || ["price", "value"].find((usual) => fields.includes(usual)) || fields[0];
  const providers = await db.provider.findMany({
    where: { id: { in: [...new Set(rows.map((row) => row.providerId))] } },
    select: { id: true, name: true },
  });
  return { field: drawnField, fields, lines: drawnField ? chartLines(rows, drawnField, providers) : [] };
}
