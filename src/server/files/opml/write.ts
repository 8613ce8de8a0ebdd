import { escapeMarkup } from "../../content/escape";
import type { Subscription } from "./read";

/** XML 1.0 has no way to write control characters, so they are dropped. */
function attributes(values: Record<string, string | undefined>): string {
  return Object.entries(values)
    .flatMap(([name, value]) => (value ? `${name}="${escapeMarkup(value)}"` : []))
    .join(" ");
}

function outline({ name, url, siteUrl }: Subscription): string {
  return `<outline ${attributes({ type: "rss", text: name ?? url, title: name, xmlUrl: url, htmlUrl: siteUrl })}/>`;
}

export function writeOpml(feeds: Subscription[]): string {
  const byFolder = new Map<string | undefined, string[]>();
  for (const feed of feeds) {
    const outlines = byFolder.get(feed.folder) ?? [];
    outlines.push(outline(feed));
    byFolder.set(feed.folder, outlines);
  }
  const body = [...byFolder].flatMap(([text, outlines]) =>
    text
      ? [`<outline ${attributes({ text, title: text })}>`, ...outlines.map((line) => `  ${line}`), "</outline>"]
      : outlines,
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<opml version="2.0">',
    "  <head><title>InformationAggregator feeds</title></head>",
    "  <body>",
    ...body.map((line) => `    ${line}`),
    "  </body>",
    "</opml>\n",
  ].join("\n");
}
