import { Play } from "lucide-react";
import type { ReactNode } from "react";
import type { SqlDialect } from "@/server/api/types";

/** The columns of each view that the console can read. */
export const VIEWS = {
  items: [
    "id",
    "provider_id",
    "provider",
    "plugin",
    "key",
    "title",
    "summary",
    "excerpt",
    "text",
    "html",
    "url",
    "author",
    "source",
    "originator",
    "tags",
    "attachments",
    "data",
    "series",
    "date",
    "published_at",
    "received_at",
    "updated_at",
    "read",
    "starred",
  ],
  providers: [
    "id",
    "name",
    "plugin",
    "folder",
    "site_url",
    "schedule",
    "timezone",
    "paused",
    "items",
    "unread",
    "failures",
    "last_error",
    "last_run_at",
    "last_success_at",
    "next_run_at",
    "created_at",
  ],
  runs: [
    "id",
    "provider_id",
    "provider",
    "status",
    "percent",
    "message",
    "error",
    "stored",
    "skipped",
    "queued_at",
    "started_at",
    "finished_at",
  ],
};

export const FIRST_EXAMPLE = `SELECT date, provider, title, url
FROM items
ORDER BY date DESC
LIMIT 100`;

/** The SQL fragments that differ between the two databases. */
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

type SqlReferenceProps = {
  examples: Record<string, string>;
  onExample(query: string): void;
  onName(name: string): void;
};

export function SqlReference({ examples, onExample, onName }: SqlReferenceProps): ReactNode {
  return (
    <div className="card shrink-0 px-4 py-3 lg:w-80 lg:overflow-y-auto">
      <h2 className="eyebrow mb-1">Examples</h2>
      <ul aria-label="Examples" className="-mx-2">
        {Object.entries(examples).map(([name, query]) => (
          <li key={name}>
            <button
              type="button"
              onClick={() => onExample(query)}
              className="flex h-7 w-full items-center gap-2 rounded-md px-2 hover:bg-wash pointer-coarse:h-9"
            >
              <Play className="size-3 text-muted" />
              {name}
            </button>
          </li>
        ))}
      </ul>
      <h2 className="eyebrow mt-3 border-t pt-3">Views</h2>
      {Object.entries(VIEWS).map(([view, columns]) => (
        <div key={view} className="mt-2 font-mono text-xs">
          <h3 className="font-semibold">{view}</h3>
          <ul aria-label={`Columns of ${view}`} className="-mx-1 flex flex-wrap">
            {columns.map((column) => (
              <li key={column}>
                <button
                  type="button"
                  title="Insert at the cursor"
                  onClick={() => onName(column)}
                  className="h-6 min-w-6 rounded px-1 text-muted hover:bg-wash hover:text-ink"
                >
                  {column}
                </button>
              </li>
            ))}
          </ul>
        </div>
      ))}
    </div>
  );
}
