// Reads an ntfy message from a request, and converts it into an item. Clients publish in one of two forms: as plain
// text with parameters in headers or in the query string, or as a JSON object.
import { isUtf8 } from "node:buffer";
import { marked } from "marked";
import { decodeWords } from "postal-mime";
import { z } from "zod";
import type { Attachment, NewItem } from "@/core";
import { describeFields, fieldErrors } from "../../model/errors";

/**
 * Markdown that is longer than this is stored as plain text. Rendering happens on the web thread, and takes more than
 * linear time for some patterns. ntfy itself limits a message to the same length.
 */
export const MAX_MARKDOWN_LENGTH = 4096;

/** The names under which each field of a message can be sent, as a header or as a query parameter. */
export const PARAMETER_NAMES = {
  message: ["message", "m"],
  title: ["title", "t"],
  priority: ["priority", "prio", "p"],
  tags: ["tags", "tag", "ta"],
  click: ["click"],
  attach: ["attach", "a"],
  filename: ["filename", "file", "f"],
  icon: ["icon"],
  markdown: ["markdown", "md"],
};

const PRIORITIES: Record<string, number> = { min: 1, low: 2, default: 3, high: 4, max: 5, urgent: 5 };
const VALID_TOPIC = /^[-_A-Za-z0-9]{1,64}$/;
const IMAGE_EXTENSION = /\.(png|jpe?g|gif|webp|avif)$/i;

/** Matches a value of HTTP's own `Priority` header, such as "u=1, i". Browsers and proxies add it, so it is ignored. */
const HTTP_PRIORITY = /^(u=\d(\s*,\s*(i|\d)(=\?[01])?)?|i)$/;

const optionalText = z.string().nullish();

/** The fields of a message as the client sent them. */
const rawMessageSchema = z.object({
  topic: optionalText,
  message: optionalText,
  title: optionalText,
  click: optionalText,
  attach: optionalText,
  filename: optionalText,
  icon: optionalText,
  priority: z.union([z.number(), z.string()]).nullish(),
  tags: z.array(z.string()).nullish(),
  markdown: z.boolean().nullish(),
});

type RawMessage = z.output<typeof rawMessageSchema>;

/** A validated message. */
export type NtfyMessage = {
  topic: string;
  message: string;
  title?: string;
  /** The URL that opens when the notification is clicked. */
  click?: string;
  /** The URL of an attached file. */
  attach?: string;
  filename?: string;
  icon?: string;
  priority?: number;
  tags?: string[];
  markdown: boolean;
};

/** An error with one of ntfy's own five-digit codes, whose first three digits are the HTTP status. */
export class NtfyError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

function parsePriority(raw: RawMessage["priority"]): number | undefined {
  if (!raw) return undefined;
  const name = String(raw).trim().toLowerCase();
  if (Object.hasOwn(PRIORITIES, name)) return PRIORITIES[name];
  if (/^[1-5]$/.test(name)) return Number(name);
  throw new NtfyError(40007, `The priority "${raw}" is not one of 1 to 5, min, low, default, high, max or urgent.`);
}

function validateMessage(raw: RawMessage): NtfyMessage {
  const { topic, message, title, click, attach, filename, icon, tags } = raw;
  if (!topic || !VALID_TOPIC.test(topic)) {
    throw new NtfyError(40009, "A topic is 1 to 64 letters, digits, hyphens and underscores.");
  }
  if (attach && !/^https?:\/\//i.test(attach)) {
    throw new NtfyError(40013, "An attachment must be an http or https URL.");
  }
  const nonEmptyTexts = Object.entries({ title, click, attach, filename, icon }).filter(([, value]) => value);
  return {
    ...Object.fromEntries(nonEmptyTexts),
    topic,
    // An empty message becomes "triggered", as it does on ntfy.
    message: message?.trim() || "triggered",
    priority: parsePriority(raw.priority),
    tags: tags?.length ? tags : undefined,
    markdown: Boolean(raw.markdown),
  };
}

/**
 * Returns a header's text. Node decodes a header's bytes as Latin-1, but clients send UTF-8, either directly or as the
 * encoded words of RFC 2047.
 */
function readHeader(headers: Headers, name: string): string {
  const value = headers.get(name) ?? "";
  if (name === "priority" && HTTP_PRIORITY.test(value)) return "";
  const bytes = Buffer.from(value, "latin1");
  return decodeWords(isUtf8(bytes) ? bytes.toString() : value).trim();
}

/** Returns the first non-empty value that is sent under one of `names`, with or without "x-". Headers come first. */
export function findParameter({ headers, url }: Request, names: string[]): string | undefined {
  const query = new URL(url).searchParams;
  const inHeaders = names.flatMap((name) => [readHeader(headers, `x-${name}`), readHeader(headers, name)]);
  const inQuery = names.flatMap((name) => [query.get(name)?.trim(), query.get(`x-${name}`)?.trim()]);
  return [...inHeaders, ...inQuery].find(Boolean);
}

export function readPlainMessage(request: Request, { topic, body }: { topic: string; body: Buffer }): NtfyMessage {
  if (!isUtf8(body)) {
    throw new NtfyError(
      40014,
      "The body is not UTF-8 text, and files are not stored here. Put the file's URL in the Attach header.",
    );
  }
  const parameters = Object.fromEntries(
    Object.entries(PARAMETER_NAMES).map(([field, names]) => [field, findParameter(request, names)]),
  );
  const hasMarkdownType = /^text\/markdown/i.test(request.headers.get("content-type") ?? "");
  return validateMessage({
    ...parameters,
    topic,
    message: body.toString().trim() || parameters.message?.replaceAll("\\n", "\n"),
    tags: parameters.tags?.split(",").flatMap((tag) => tag.trim() || []),
    markdown: /^(1|yes|true)$/i.test(parameters.markdown ?? "") || hasMarkdownType,
  });
}

export function readJsonMessage(body: Buffer): NtfyMessage {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new NtfyError(40024, "The body is not JSON. To send plain text, add a topic to the URL.");
  }
  const parsed = rawMessageSchema.safeParse(json);
  if (!parsed.success) throw new NtfyError(40024, describeFields(fieldErrors(parsed.error)));
  return validateMessage(parsed.data);
}

/** Describes an attached file. It gets a media type only if its name shows that it is an image. */
export function attachmentOf(url: string, filename?: string): Attachment {
  const nameInUrl = URL.parse(url)?.pathname.split("/").at(-1) || undefined;
  const title = filename ?? nameInUrl;
  const extension = IMAGE_EXTENSION.exec(title ?? "")?.[1]?.toLowerCase();
  return { url, title, type: extension && `image/${extension.replace("jpg", "jpeg")}` };
}

/** Converts a message into an item, whose key is the message's `id`. */
export function itemOf(id: string, ntfyMessage: NtfyMessage): NewItem {
  const { topic, title, message, click, tags, priority = 3, icon, attach, filename, markdown } = ntfyMessage;
  const rendersMarkdown = markdown && message.length <= MAX_MARKDOWN_LENGTH;
  return {
    key: id,
    title,
    text: message,
    url: click,
    tags,
    source: topic,
    data: { priority, icon },
    html: rendersMarkdown ? marked.parse(message, { async: false }) : undefined,
    attachments: attach ? [attachmentOf(attach, filename)] : undefined,
  };
}
