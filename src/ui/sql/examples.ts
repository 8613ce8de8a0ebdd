import type { SqlDialect } from "@/server/api/types";

export const FIRST_EXAMPLE = `SELECT date, provider, title, url
FROM items
ORDER BY date DESC
LIMIT 100`;

/** What the two databases spell differently. */
const DIALECT_SNIPPETS = {
  SQLite: {
    monthAgo: "date('now', '-30 days')",
    tags: "json_each(items.tags)",
    price: "data ->> 'price'",
    hasPrice: "json_type(data, '$.price') IN ('integer', 'real')",
    seconds: "(julianday(finished_at) - julianday(started_at)) * 86400",
  },
  PostgreSQL: {
    monthAgo: "date(now()) - 30",
    tags: "jsonb_array_elements_text(items.tags)",
    price: "(data -> 'price')::numeric",
    hasPrice: "jsonb_typeof(data -> 'price') = 'number'",
    seconds: "extract(epoch FROM finished_at - started_at)",
  },
} satisfies Record<SqlDialect, unknown>;

export function examplesFor(dialect: SqlDialect): Record<string, string> {
  const { monthAgo, tags, price, hasPrice, seconds } = DIALECT_SNIPPETS[dialect];
  return {
    "Latest items": FIRST_EXAMPLE,

    "Items a day": `SELECT date(date) AS day, count(*) AS items
FROM items
WHERE date >= ${monthAgo}
GROUP BY day
ORDER BY day DESC`,

    "Busiest providers": `SELECT name, folder, items, unread
FROM providers
ORDER BY items DESC NULLS LAST`,

    "Commonest tags": `SELECT tag.value AS tag, count(*) AS items
FROM items, ${tags} AS tag
GROUP BY tag.value
ORDER BY count(*) DESC
LIMIT 50`,

    "Prices in data": `SELECT series, count(*) AS readings,
  min(${price}) AS low, max(${price}) AS high
FROM items
WHERE ${hasPrice}
GROUP BY series`,

    "Slow and failing runs": `SELECT provider, count(*) AS runs, count(error) AS failed,
  round(avg(${seconds}), 2) AS seconds
FROM runs
GROUP BY provider_id, provider
ORDER BY failed DESC, seconds DESC NULLS LAST`,
  };
}
