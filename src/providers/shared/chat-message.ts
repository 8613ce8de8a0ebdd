import { type Alert, alertsFor, headline, type Item } from "information-aggregator/core";
import { cutLine } from "./cut";
import { itemLink } from "./item-link";

const TITLE_LENGTH = 200;
const EXCERPT_LENGTH = 400;
const SOURCE_LENGTH = 100;

export type Link = { text: string; url: string };

/** One item, or the summary of many. Each text is one line of plain text, which each service escapes in its own way. */
export type Section = {
  heading: Link;
  excerpt?: string;
  /** The latest items of a summary. */
  listed: Link[];
  /** An item's provider, or how many items a summary leaves out. */
  footer?: string;
};

type Context = { publicUrl: string; digest: boolean };

function linkTo(item: Item, context: Context): Link {
  return { text: cutLine(headline(item), TITLE_LENGTH) || "Untitled", url: itemLink(item, context) };
}

function sectionOf({ title, appUrl, items, count }: Alert, context: Context): Section {
  const [item] = items;
  if (item && count === 1) {
    return {
      heading: linkTo(item, context),
      excerpt: item.title && item.excerpt ? cutLine(item.excerpt, EXCERPT_LENGTH) : undefined,
      listed: [],
      footer: cutLine(item.provider.name, SOURCE_LENGTH),
    };
  }
  return {
    heading: { text: cutLine(title, TITLE_LENGTH), url: appUrl },
    listed: items.map((listed) => linkTo(listed, context)),
    footer: count > items.length ? `and ${count - items.length} more` : undefined,
  };
}

/** A whole batch as one message, so that a retry repeats nothing. Its texts come to under 2,300 characters. */
export function chatMessage(items: Item[], context: Context): Section[] {
  return alertsFor(items, context).map((alert) => sectionOf(alert, context));
}
