/** An RSS item's fields, by tag name. */
export type Fields = { guid?: string; link?: string; title?: string; pubDate?: string; description?: string };

export function rss(inside: string, attributes = ""): string {
  return `<rss version="2.0" ${attributes}><channel><title>Harbour News</title>${inside}</channel></rss>`;
}

export function atom(inside: string, attributes = ""): string {
  return `<feed xmlns="http://www.w3.org/2005/Atom" ${attributes}><title>Harbour News</title>${inside}</feed>`;
}

export function jsonFeed(items: unknown[], fields: object = {}): string {
  return JSON.stringify({ version: "https://jsonfeed.org/version/1.1", title: "Harbour News", ...fields, items });
}

export function item(fields: Fields): string {
  const tags = Object.entries(fields).map(([name, value]) =>
    value === undefined ? "" : `<${name}>${value}</${name}>`,
  );
  return `<item>${tags.join("")}</item>`;
}

export function rssOf(entries: Fields[]): string {
  return rss(entries.map(item).join("\n"));
}

/** Returns a well-formed entry. Entries with different numbers have no field in common. */
export function story(number: number, changes: Fields = {}): Fields {
  return {
    guid: `story-${number}`,
    link: `https://news.example/${number}`,
    title: `Story ${number}`,
    pubDate: new Date(Date.UTC(2026, 0, 1, number)).toUTCString(),
    description: `What happened in story ${number}.`,
    ...changes,
  };
}

export function stories(count: number, changes: (number: number) => Fields = () => ({})): Fields[] {
  return Array.from({ length: count }, (_, number) => story(number, changes(number)));
}
