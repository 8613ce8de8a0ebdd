import type { Item } from "./item";

/** Up to this many items are worth a message each. More are a burst. */
const SEPARATE_UP_TO = 3;
const LINES = 10;
const DATA_SHOWN = 200;

/** A message for a person, in plain text. `items` are those that it lists, the newest first. */
export type Alert = {
  title: string;
  body: string;
  /** The item or the dashboard, in the app. */
  appUrl: string;
  items: Item[];
  /** How many items it stands for: 1, or all of a burst or a digest. */
  count: number;
};

/** Returns one line that names an item: its title, or else its excerpt, its series, its URL or the start of its data. */
export function headline(item: Pick<Item, "title" | "excerpt" | "series" | "url">): string {
  const text = item.title || item.excerpt || item.series || item.url || startOfData(item) || "Untitled";
  return text.replace(/\s+/g, " ").trim();
}

function startOfData(item: object): string {
  return "data" in item && item.data !== undefined ? JSON.stringify(item.data).slice(0, DATA_SHOWN) : "";
}

function sourcesOf(items: Item[]): string {
  const [first, second, ...others] = new Set(items.map((item) => item.provider.name));
  if (others.length) return `${first}, ${second} and ${others.length} more`;
  return second ? `${first} and ${second}` : `${first}`;
}

/** One message for a whole batch: the item itself if it is alone, else "37 new from …" with the latest titles. */
export function summarise(items: Item[], { publicUrl }: { publicUrl: string }): Alert {
  const [only] = items;
  if (only && items.length === 1) {
    const body = (only.title && only.excerpt) || only.provider.name;
    return {
      title: headline(only),
      body,
      appUrl: only.id ? `${publicUrl}/?item=${only.id}` : `${publicUrl}/`,
      items,
      count: 1,
    };
  }
  const listed = items.slice(-LINES).reverse();
  const rest = items.length - listed.length;
  const body = [...listed.map(headline), ...(rest ? [`and ${rest} more`] : [])].join("\n");
  return {
    title: `${items.length} new from ${sourcesOf(items)}`,
    body,
    appUrl: `${publicUrl}/`,
    items: listed,
    count: items.length,
  };
}

/** The messages for a batch: one for each of a few items, and one summary for a burst or a digest. */
export function alertsFor(items: Item[], context: { publicUrl: string; digest: boolean }): Alert[] {
  const batches = context.digest || items.length > SEPARATE_UP_TO ? [items] : items.map((item) => [item]);
  return batches.map((batch) => summarise(batch, context));
}
