// The last step of intake: derives from a valid item everything that the store needs, such as its key and its words.
import { hash } from "node:crypto";
import { type ItemWords, itemWords } from "@/common/words";
import { readHtml } from "../content/read-html";
import { storyOf } from "../content/story";
import { httpUrlOf } from "../content/urls";
import type { ValidatedItem, ValidItem } from "./validate";

const EXCERPT_LENGTH = 300;
const MAX_KEY_LENGTH = 500;

/** An item that is ready to be stored. It is plain data, so it can be sent from any process or thread to the writer. */
export type PreparedItem = Omit<ValidItem, "key"> & {
  key: string;
  /** The key is random or used only once, so the same item will never arrive again and needs no tombstone. */
  generatedKey: boolean;
  /** A hash of the content. If a stored item with the same key has another hash, the item has changed. */
  hash: string;
  /** The item's approximate size as JSON. */
  bytes: number;
  excerpt?: string;
  image?: string;
  /** Identifies the linked page, to recognise the same story from several providers. See `storyOf`. */
  story?: string;
  /** The text for the search index and for filters. */
  words: ItemWords;
};

/**
 * How an item without a key gets one. With "derive", the key is its URL, or else a hash of its content. A function is
 * called to make a new key.
 */
export type MissingKey = "derive" | (() => string);

function digest(text: string): string {
  return hash("sha256", text, "base64url").slice(0, 22);
}

/** Returns a key as it is stored. A very long one is cut short, and ends with a hash of the whole. */
export function storedKey(key: string): string {
  return key.length > MAX_KEY_LENGTH ? `${key.slice(0, 200).toWellFormed()}#${digest(key)}` : key;
}

function keyOf({ item, json }: ValidatedItem, missingKey: MissingKey): string {
  if (item.key) return storedKey(item.key);
  if (missingKey !== "derive") return missingKey();
  return item.url ? storedKey(item.url) : digest(json);
}

/** Returns the start of a text as one line. A long one is cut at a space, and ends with an ellipsis. */
function excerptOf(text: string): string {
  const oneLine = (length: number): string =>
    text
      .trimStart()
      .slice(0, length)
      .replace(/\s{2,}|[^\S ]/g, " ")
      .trim();
  // Collapsing white space is slow on a long text, so this first tries a little more than the excerpt's length. It
  // takes a longer part only if that collapses to too little.
  const near = oneLine(EXCERPT_LENGTH + 50);
  const start = near.length > EXCERPT_LENGTH ? near : oneLine(EXCERPT_LENGTH * 20);
  if (start.length <= EXCERPT_LENGTH) return start;
  const space = start.lastIndexOf(" ", EXCERPT_LENGTH);
  return `${start.slice(0, space > EXCERPT_LENGTH / 2 ? space : EXCERPT_LENGTH).replace(/[\ud800-\udbff]$/, "")}…`;
}

type Bodies = Pick<ValidItem, "summary" | "text" | "html">;

/** Returns an item's searchable bodies: its summary, its text, and its HTML without the markup. */
export function bodyTexts({ summary, text, html }: Bodies, htmlText = html && readHtml(html).text): string[] {
  return [summary, text, htmlText].filter((body): body is string => Boolean(body?.trim()));
}

export function prepareItem(validated: ValidatedItem, missingKey: MissingKey): PreparedItem {
  const { item, json } = validated;
  const html = item.html ? readHtml(item.html) : undefined;
  const bodies = bodyTexts(item, html?.text);
  const attached = item.attachments?.find((attachment) => attachment.type?.startsWith("image"))?.url;
  return {
    hash: digest(json),
    bytes: json.length,
    excerpt: bodies[0] && excerptOf(bodies[0].slice(0, 100_000)),
    image: httpUrlOf(attached ?? html?.image, item.url),
    story: item.series ? undefined : storyOf(item.url),
    words: itemWords(item, bodies),
    ...item,
    key: keyOf(validated, missingKey),
    generatedKey: !item.key && missingKey !== "derive",
  };
}
