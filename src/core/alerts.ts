// Helpers with which a display turns items into short messages for a person.
import type { Item } from "./item";

/** A batch of up to this many items gets one message for each item. A larger batch gets one summary. */
const MAX_SEPARATE_ALERTS = 3;
const MAX_LISTED_ITEMS = 10;
/** How many characters of an item's data `headline` shows, if the item has nothing else to name it by. */
const DATA_SHOWN = 200;

/** A plain-text message for a person, about one item or a whole batch. `summarise` and `alertsFor` return it. */
export type Alert = {
  /** The item's headline, or for a summary a line such as "37 new from Builds". */
  title: string;
  /** The item's excerpt or its provider's name, or for a summary the latest headlines, one on each line. */
  body: string;
  /** A link that opens the item in the app, or the dashboard for a summary. */
  appUrl: string;
  /** The items that the message mentions, newest first. A summary mentions up to ten. */
  items: Item[];
  /** The number of items that the message covers, including those that it does not mention. */
  count: number;
};

/**
 * Returns one line that names an item: its title, or else its excerpt, its series, its URL or the start of its data.
 */
export function headline(item: Pick<Item, "title" | "excerpt" | "series" | "url">): string {
  const text = item.title || item.excerpt || item.series || item.url || startOfData(item) || "Untitled";
  return text.replace(/\s+/g, " ").trim();
}

function startOfData(item: object): string {
  return "data" in item && item.data !== undefined ? JSON.stringify(item.data).slice(0, DATA_SHOWN) : "";
}

/** Names the items' providers, as in "Builds, News and 3 more". */
function providerNames(items: Item[]): string {
  const [first, second, ...others] = new Set(items.map((item) => item.provider.name));
  if (others.length) return `${first}, ${second} and ${others.length} more`;
  return second ? `${first} and ${second}` : `${first}`;
}

/**
 * Returns one message for a whole batch. For a single item, the message describes that item. For several, it is a
 * summary such as "37 new from Builds", with the latest headlines. Pass the display's context as the second argument.
 */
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
  const listed = items.slice(-MAX_LISTED_ITEMS).reverse();
  const rest = items.length - listed.length;
  const lines = listed.map(headline);
  if (rest) lines.push(`and ${rest} more`);
  return {
    title: `${items.length} new from ${providerNames(items)}`,
    body: lines.join("\n"),
    appUrl: `${publicUrl}/`,
    items: listed,
    count: items.length,
  };
}

/**
 * Returns the messages to send for a batch: one for each item if there are up to three, and otherwise a single summary.
 * A digest is always a single message. Pass the display's context as the second argument.
 */
export function alertsFor(items: Item[], context: { publicUrl: string; digest: boolean }): Alert[] {
  if (context.digest || items.length > MAX_SEPARATE_ALERTS) return [summarise(items, context)];
  return items.map((item) => summarise([item], context));
}
