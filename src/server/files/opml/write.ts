import { escapeMarkup } from "../../content/escape";
import type { Subscription } from "./read";

/** Writes the attributes that have a value. Control characters are dropped, because XML 1.0 cannot represent them. */
function writeAttributes(values: Record<string, string | undefined>): string {
  return Object.entries(values)
    .flatMap(([name, value]) => (value ? `${name}="${escapeMarkup(value)}"` : []))
    .join(" ");
}

function writeFeed({ name, url, siteUrl }: Subscription): string {
  const attributes = writeAttributes({ type: "rss", text: name ?? url, title: name, xmlUrl: url, htmlUrl: siteUrl });
  return `<outline ${attributes}/>`;
}

function writeFolder(name: string, outlines: string[]): string[] {
  const attributes = writeAttributes({ text: name, title: name });
  return [`<outline ${attributes}>`, ...outlines.map((line) => `  ${line}`), "</outline>"];
}

export function writeOpml(feeds: Subscription[]): string {
  const byFolder = new Map<string | undefined, string[]>();
  for (const feed of feeds) {
    const outlines = byFolder.get(feed.folder) ?? [];
    outlines.push(writeFeed(feed));
    byFolder.set(feed.folder, outlines);
  }
  const body = [...byFolder].flatMap(([folder, outlines]) => (folder ? writeFolder(folder, outlines) : outlines));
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
