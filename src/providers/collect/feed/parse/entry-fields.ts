// Builds an entry's body, summary, author, tags and attachments. The XML and JSON parsers both use these functions.
import type { Attachment } from "information-aggregator/core";
import { resolveLink } from "./links";
import type { FeedEntry } from "./model";
import { htmlToLine, oneLine } from "./text";

/**
 * How many characters of a description are compared with the content, to see whether the description only repeats the
 * content's start.
 */
const COMPARED_LENGTH = 200;
const MAX_NAME_LENGTH = 500;
const MAX_TAGS = 100;
const MAX_ATTACHMENTS = 100;

const EMAIL = String.raw`(?:mailto:)?[^\s@<>()]+@[^\s@<>()]+`;
const EMAIL_THEN_NAME = new RegExp(String.raw`^${EMAIL} ?\((.+)\)$`);
const NAME_THEN_EMAIL = new RegExp(`^"?(.+?)"? ?[<(]${EMAIL}[>)]$`);

const TYPE_BY_EXTENSION = new Map(
  Object.entries({
    avif: "image/avif",
    gif: "image/gif",
    jpeg: "image/jpeg",
    jpg: "image/jpeg",
    png: "image/png",
    svg: "image/svg+xml",
    webp: "image/webp",
    aac: "audio/aac",
    flac: "audio/flac",
    m4a: "audio/mp4",
    mp3: "audio/mpeg",
    ogg: "audio/ogg",
    opus: "audio/ogg",
    wav: "audio/wav",
    m4v: "video/mp4",
    mov: "video/quicktime",
    mp4: "video/mp4",
    webm: "video/webm",
    pdf: "application/pdf",
  }),
);

export type EntryBody = { html: string; text?: undefined } | { text: string; html?: undefined };

/** A file that an entry refers to, as the feed describes it. */
export type Enclosure = {
  link?: string;
  /** The URL that `link` is relative to. */
  base: string;
  type?: string;
  /** The general kind of file, which may be known even without a type: "image", "audio" or "video". */
  medium?: string;
  title?: string;
};

function rawContent(body: EntryBody): string {
  return body.html ?? body.text;
}

/** Converts the first `length` characters of a body to one line of plain text. */
function bodyToLine(body: EntryBody, length: number): string {
  const start = rawContent(body).slice(0, length);
  return body.html === undefined ? oneLine(start) : htmlToLine(start);
}

function lettersAndDigits(line: string): string {
  return line.slice(0, COMPARED_LENGTH * 2).replace(/[^\p{L}\p{N}]+/gu, "");
}

/**
 * Decides an entry's body and summary. If it has only content or only a description, that is the body. If it has both,
 * the description becomes the summary, unless it merely repeats the start of the content.
 */
export function bodyAndSummary(
  content?: EntryBody,
  description?: EntryBody,
): Pick<FeedEntry, "html" | "text" | "summary"> {
  if (!content || !description) return { ...(content ?? description) };
  if (rawContent(content) === rawContent(description)) return content;

  const summary = bodyToLine(description, Number.POSITIVE_INFINITY);
  // Publishers cut an excerpt anywhere and add text such as "… Read more", so compare only up to the first ellipsis.
  const [beforeEllipsis = ""] = summary.slice(0, COMPARED_LENGTH).split(/…|\.\.\./);
  const start = lettersAndDigits(beforeEllipsis);
  const isExcerpt = start !== "" && lettersAndDigits(bodyToLine(content, COMPARED_LENGTH * 20)).startsWith(start);
  return isExcerpt || !summary ? content : { ...content, summary };
}

/**
 * Limits the length of a name or a tag. A feed's title and author are copied into every item, so they must stay small.
 */
export function limitName(name: string): string {
  return name.length > MAX_NAME_LENGTH ? name.slice(0, MAX_NAME_LENGTH).toWellFormed() : name;
}

/** Returns the distinct, non-empty names within the limits, or `undefined` if there are none. */
export function toTags(names: string[]): string[] | undefined {
  const tags = [...new Set(names.filter(Boolean).map(limitName))].slice(0, MAX_TAGS);
  return tags.length > 0 ? tags : undefined;
}

/**
 * Returns just the name from "ann@example.com (Ann)" or "Ann <ann@example.com>". Any other text is returned unchanged.
 */
function withoutEmail(person: string): string {
  const match = EMAIL_THEN_NAME.exec(person) ?? NAME_THEN_EMAIL.exec(person);
  return match?.[1]?.trim() || person;
}

/** Joins the names of an entry's authors with commas. */
export function toByline(people: string[]): string | undefined {
  const names = toTags(people)?.map(withoutEmail);
  return names && [...new Set(names)].join(", ");
}

/** Returns a file's media type: the type that the feed states, or else a guess from the file's extension or medium. */
function mediaTypeOf({ type, medium }: Enclosure, url: string): string | undefined {
  const stated = type?.split(";")[0]?.trim().toLowerCase();
  if (stated?.includes("/") && stated !== "application/octet-stream") return stated;
  const extension = /\.(\w+)$/.exec(new URL(url).pathname)?.[1]?.toLowerCase();
  const fromExtension = TYPE_BY_EXTENSION.get(extension ?? "");
  const family = [medium, stated].find((word) => word === "image" || word === "audio" || word === "video");
  if (family) return fromExtension?.startsWith(family) ? fromExtension : `${family}/*`;
  return fromExtension ?? (stated?.includes("/") ? stated : undefined);
}

/** Converts enclosures to attachments, in the same order. Enclosures with the same URL are merged into one. */
export function toAttachments(enclosures: Enclosure[]): Attachment[] | undefined {
  const byUrl = new Map<string, Attachment>();
  for (const enclosure of enclosures) {
    const url = resolveLink(enclosure.link, enclosure.base);
    if (!url) continue;
    const earlier = byUrl.get(url);
    const type = earlier?.type ?? mediaTypeOf(enclosure, url);
    const title = earlier?.title ?? enclosure.title;
    const attachment: Attachment = { url };
    if (type) attachment.type = type;
    if (title) attachment.title = title;
    byUrl.set(url, attachment);
    if (byUrl.size === MAX_ATTACHMENTS) break;
  }
  return byUrl.size > 0 ? [...byUrl.values()] : undefined;
}
