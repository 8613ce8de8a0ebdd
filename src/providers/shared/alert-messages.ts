// Builds the text that chat and notification displays send, within the services' size limits.
import { type Alert, alertsFor, headline, type Item, summarise } from "information-aggregator/core";
import { jsonBytes, truncate, truncateLine } from "./text";

/** Ten links of this length still fit in one chat message. */
const MAX_LINK_LENGTH = 800;
const TITLE_LENGTH = 200;
const EXCERPT_LENGTH = 400;
const PROVIDER_NAME_LENGTH = 100;
const NOTIFICATION_TITLE_BYTES = 500;

export type ChatLink = { text: string; url: string };

/**
 * One block of a chat message: a single item, or a summary of many. Every text in it is one line of plain text, which
 * each chat plugin must escape for its own service.
 */
export type ChatSection = {
  heading: ChatLink;
  excerpt?: string;
  /** The latest items of a summary. It is empty for a single item. */
  listed: ChatLink[];
  /** The name of the item's provider, or the number of items that a summary does not list. */
  footer?: string;
};

type Context = { publicUrl: string; digest: boolean };

/**
 * Returns the URL that a message should link to: the item's own page, or the item in the app if its own URL is missing,
 * is not http or https, contains a login or is too long.
 */
export function itemLink(item: Item, context: { publicUrl: string }): string {
  const url = URL.parse(item.url ?? "");
  const isUsable = url && /^https?:$/.test(url.protocol) && !url.username && !url.password;
  return isUsable && url.href.length <= MAX_LINK_LENGTH ? url.href : summarise([item], context).appUrl;
}

function linkTo(item: Item, context: Context): ChatLink {
  return {
    text: truncateLine(headline(item), TITLE_LENGTH) || "Untitled",
    url: itemLink(item, context),
  };
}

function toSection({ title, appUrl, items, count }: Alert, context: Context): ChatSection {
  const [item] = items;
  if (item && count === 1) {
    return {
      heading: linkTo(item, context),
      excerpt: item.title && item.excerpt ? truncateLine(item.excerpt, EXCERPT_LENGTH) : undefined,
      listed: [],
      footer: truncateLine(item.provider.name, PROVIDER_NAME_LENGTH),
    };
  }
  return {
    heading: { text: truncateLine(title, TITLE_LENGTH), url: appUrl },
    listed: items.map((listed) => linkTo(listed, context)),
    footer: count > items.length ? `and ${count - items.length} more` : undefined,
  };
}

/**
 * Returns the sections of one chat message for a whole batch. With a single message, a batch is never half sent, so a
 * retry posts no duplicates. The texts add up to less than 2,300 characters.
 */
export function chatMessage(items: Item[], context: Context): ChatSection[] {
  return alertsFor(items, context).map((alert) => toSection(alert, context));
}

/** Returns the title and body of a phone notification, shortened to take up at most `maxBytes` of JSON together. */
export function notificationText({ title, body }: Alert, maxBytes: number): { title: string; body: string } {
  const shortTitle = truncateLine(title, Math.min(NOTIFICATION_TITLE_BYTES, maxBytes), jsonBytes);
  const bodyBytes = maxBytes - jsonBytes(shortTitle);
  if (jsonBytes(body) <= bodyBytes) return { title: shortTitle, body: body.toWellFormed() };

  // Each line gets an equal share, so that one long headline does not push out the rest of a summary.
  const lines = body.split("\n");
  const lineBytes = Math.floor(bodyBytes / lines.length) - jsonBytes("\n");
  const shortBody = lines.map((line) => truncate(line, lineBytes, jsonBytes)).join("\n");
  return { title: shortTitle, body: truncate(shortBody, bodyBytes, jsonBytes) };
}
