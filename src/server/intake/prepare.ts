import { hash } from "node:crypto";
import { type ItemWords, itemWords } from "@/common/words";
import { readHtml } from "../content/read-html";
import { storyOf } from "../content/story";
import { httpUrlOf } from "../content/urls";
import type { ValidatedItem, ValidItem } from "./validate";

const EXCERPT_LENGTH = 300;
const MAX_KEY_LENGTH = 500;

/** An item with all that the store derives from it. It is plain JSON, so that it can be made in any process. */
export type PreparedItem = Omit<ValidItem, "key"> & {
  key: string;
  /** The app made the key up, so the source can never send it again. */
  generatedKey: boolean;
  hash: string;
  /** About its size as JSON. */
  bytes: number;
  excerpt?: string;
  image?: string;
  story?: string;
  words: ItemWords;
};

/** What is collected again must be known again. What is typed or posted without a key is new, and is given one. */
export type MissingKey = "derive" | (() => string);

function digest(text: string): string {
  return hash("sha256", text, "base64url").slice(0, 22);
}

export function storedKey(key: string): string {
  return key.length > MAX_KEY_LENGTH ? `${key.slice(0, 200).toWellFormed()}#${digest(key)}` : key;
}

function identify({ item, json }: ValidatedItem, missingKey: MissingKey): string {
  if (item.key) return storedKey(item.key);
  if (missingKey !== "derive") return missingKey();
  return item.url ? storedKey(item.url) : digest(json);
}

function excerptOf(text: string): string {
  const line = (length: number): string =>
    text
      .trimStart()
      .slice(0, length)
      .replace(/\s{2,}|[^\S ]/g, " ")
      .trim();
  // Most texts have enough words within a little more than the excerpt's length.
  const near = line(EXCERPT_LENGTH + 50);
  const start = near.length > EXCERPT_LENGTH ? near : line(EXCERPT_LENGTH * 20);
  if (start.length <= EXCERPT_LENGTH) return start;
  const space = start.lastIndexOf(" ", EXCERPT_LENGTH);
  return `${start.slice(0, space > EXCERPT_LENGTH / 2 ? space : EXCERPT_LENGTH).replace(/[\ud800-\udbff]$/, "")}…`;
}

type Bodies = Pick<ValidItem, "summary" | "text" | "html">;

/** The texts that an item is found by. Markup is not among them. */
export function bodyTexts({ summary, text, html }: Bodies, htmlText = html && readHtml(html).text): string[] {
  return [summary, text, htmlText].filter((body): body is string => Boolean(body?.trim()));
}

export function prepareItem(checked: ValidatedItem, missingKey: MissingKey): PreparedItem {
  const { item, json } = checked;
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
    key: identify(checked, missingKey),
    generatedKey: !item.key && missingKey !== "derive",
  };
}
