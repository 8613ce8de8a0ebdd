export const EXAMPLES = {
  "Latest items": `SELECT date, provider, title, url
FROM items
ORDER BY date DESC
LIMIT 100`,

  "Items a day": `SELECT date(date) AS day, count(*) AS items
FROM items
WHERE date >= date('now', '-30 days')
GROUP BY day
ORDER BY day DESC`,

  "Busiest providers": `SELECT name, folder, items, unread
FROM providers
ORDER BY items DESC`,

  "Commonest tags": `SELECT tag.value AS tag, count(*) AS items
FROM items, json_each(items.tags) AS tag
GROUP BY tag.value
ORDER BY count(*) DESC
LIMIT 50`,

  "Prices in data": `SELECT series, count(*) AS readings,
  min(data ->> 'price') AS low, max(data ->> 'price') AS high
FROM items
WHERE data ->> 'price' IS NOT NULL
GROUP BY series`,

  "Slow and failing runs": `SELECT provider, count(*) AS runs, count(error) AS failed,
  round(avg(julianday(finished_at) - julianday(started_at)) * 86400, 2) AS seconds
FROM runs
GROUP BY provider_id
ORDER BY failed DESC, seconds DESC`,
};
