// A message is a tree of MIME parts. This file chooses the parts that hold its text and HTML, so that attachments need
// not be downloaded, and decodes those parts once they have been fetched.
import type { MessageStructureObject as MimePart } from "imapflow";
import { decodeBytes } from "../../shared/charset";
import { escapeHtml, truncateLine } from "../../shared/text";

/**
 * The most bytes to fetch of a message's plain text. The same limit applies again to its HTML. Decoding can triple the
 * size, and an item may have at most 5 MB.
 */
const MAX_BODY_BYTES = 512 * 1024;
const MAX_BODY_PARTS = 20;
const MAX_ATTACHMENTS_LISTED = 100;
const PLAIN = "text/plain";
const HTML = "text/html";

type AttachmentInfo = { name?: string; type: string; size: number };

/** Says which parts of a message to fetch, and which attachments it has. */
export type MessageLayout = {
  /** The parts that make up the plain-text body. */
  text: MimePart[];
  /** The parts that make up the HTML body. */
  html: MimePart[];
  /** The parts to request, each with the maximum number of bytes to fetch. */
  wanted: { key: string; maxLength: number }[];
  /** The total size of the requested parts. */
  bytes: number;
  /** True if the body is too long to fetch in full. */
  truncated: boolean;
  attachments: AttachmentInfo[];
  /** The number of further attachments that are not listed. */
  unlisted: number;
};

export type MessageBody = { text?: string; html?: string };

/** Returns the number by which IMAP addresses a part, such as "1.2". In a message with only one part, it is "1". */
export function partKey({ part }: MimePart): string {
  return part ?? "1";
}

function fileNameOf({ dispositionParameters, parameters, envelope }: MimePart): string | undefined {
  return dispositionParameters?.filename ?? parameters?.name ?? envelope?.subject;
}

function isMultipart({ type }: MimePart): boolean {
  return type.startsWith("multipart/");
}

/** Whether a part is text that belongs to the body, as opposed to an attachment. */
function isBody(part: MimePart): boolean {
  if (part.type !== PLAIN && part.type !== HTML) return false;
  return part.disposition === "inline" || (part.disposition !== "attachment" && !fileNameOf(part));
}

function leavesOf(part: MimePart): MimePart[] {
  return isMultipart(part) ? (part.childNodes ?? []).flatMap(leavesOf) : [part];
}

/** Returns the parts that a mail client would show, in order, if it prefers `type` wherever there are alternatives. */
function shownParts(part: MimePart, type: string): MimePart[] {
  if (!isMultipart(part)) return isBody(part) && part.size !== 0 ? [part] : [];
  const children = (part.childNodes ?? []).map((child) => shownParts(child, type)).filter(({ length }) => length);
  if (part.type !== "multipart/alternative") return children.flat();
  const preferred = children.findLast((parts) => parts.some((child) => child.type === type));
  return preferred ?? children.at(-1) ?? [];
}

function describeAttachment(part: MimePart): AttachmentInfo {
  const { type, size = 0, encoding } = part;
  const name = fileNameOf(part);
  // The server reports the encoded size. Base64 usually encodes every 57 bytes as a line of 78.
  const decodedSize = encoding === "base64" ? Math.round((size * 57) / 78) : size;
  return { name: name && truncateLine(name, 300), type: truncateLine(type, 100), size: decodedSize };
}

/** Returns the layout for a message's BODYSTRUCTURE. Without a structure, the layout is empty. */
export function layoutOf(structure?: MimePart): MessageLayout {
  const plain = structure ? shownParts(structure, PLAIN) : [];
  const rich = structure ? shownParts(structure, HTML) : [];
  const text = plain.every(({ type }) => type === PLAIN) ? plain : [];
  const html = rich.some(({ type }) => type === HTML) || !text.length ? rich : [];

  const wanted = new Map<string, number>();
  let bytes = 0;
  let truncated = false;
  for (const parts of [text, html]) {
    let remaining = MAX_BODY_BYTES;
    for (const [index, part] of parts.entries()) {
      const size = part.size ?? remaining;
      if (index >= MAX_BODY_PARTS) remaining = 0;
      truncated ||= size > remaining;
      if (remaining) wanted.set(partKey(part), remaining);
      remaining -= Math.min(size, remaining);
    }
    bytes += MAX_BODY_BYTES - remaining;
  }

  const attached = structure ? leavesOf(structure).filter((part) => !isBody(part)) : [];
  return {
    text,
    html,
    wanted: Array.from(wanted, ([key, maxLength]) => ({ key, maxLength })),
    bytes,
    truncated,
    attachments: attached.slice(0, MAX_ATTACHMENTS_LISTED).map(describeAttachment),
    unlisted: Math.max(0, attached.length - MAX_ATTACHMENTS_LISTED),
  };
}

function decodeTransferEncoding(raw: Buffer, encoding?: string): Buffer {
  if (encoding === "quoted-printable") {
    const unescaped = raw
      .toString("latin1")
      .replace(/=(?:([\da-f]{2})|[ \t]*\r?\n)/gi, (_, hex) =>
        hex ? String.fromCharCode(Number.parseInt(hex, 16)) : "",
      );
    return Buffer.from(unescaped, "latin1");
  }
  if (encoding !== "base64") return raw;
  // Some senders pad every line with "=", and Node stops decoding at the first padding. So the text is split at the
  // padding, and each piece is decoded separately.
  const chunks = raw.toString("latin1").match(/[^=]+/g) ?? [];
  return Buffer.concat(chunks.map((chunk) => Buffer.from(chunk, "base64")));
}

/**
 * Undoes the line wrapping of format=flowed text (RFC 3676). A line that ends with a space continues on the next line,
 * if both have the same number of quote marks. With `dropSpace`, that final space is removed.
 */
function unwrapFlowed(text: string, dropSpace: boolean): string {
  const lines: string[] = [];
  // The quote marks of the previous line, if that line continues.
  let continuedQuotes: string | undefined;
  for (const line of text.split("\n")) {
    const [, quotes = "", content = ""] = /^(>*) ?(.*)$/s.exec(line) ?? [];
    // "-- " starts a signature, and never continues.
    const continues = content.endsWith(" ") && content !== "-- ";
    const start = continuedQuotes === quotes ? lines.pop() : quotes && `${quotes} `;
    lines.push(start + (continues && dropSpace ? content.slice(0, -1) : content));
    continuedQuotes = continues ? quotes : undefined;
  }
  return lines.join("\n");
}

function decodePart({ encoding, parameters = {} }: MimePart, raw: Buffer): string {
  const { charset, format, delsp } = parameters;
  const decoded = decodeBytes(decodeTransferEncoding(raw, encoding), charset && `charset=${charset}`);
  // Remove all control characters except tabs and line feeds.
  const text = decoded.replace(/[^\P{Cc}\t\n]/gu, "");
  return format?.toLowerCase() === "flowed" ? unwrapFlowed(text, delsp?.toLowerCase() === "yes") : text;
}

/**
 * Decodes a message's text and HTML from its fetched parts. An error is returned instead of thrown, because it affects
 * only this message.
 */
export function decodeBody(layout: MessageLayout, fetched?: Map<string, Buffer>): MessageBody | Error {
  function join(parts: MimePart[], render: (text: string, part: MimePart) => string): string | undefined {
    const texts = parts.map((part) => {
      const raw = fetched?.get(partKey(part));
      return raw ? render(decodePart(part, raw), part) : "";
    });
    return texts.join("\n").trim() || undefined;
  }

  try {
    return {
      text: join(layout.text, (text) => text),
      html: join(layout.html, (text, { type }) => (type === "text/html" ? text : `<pre>${escapeHtml(text)}</pre>`)),
    };
  } catch (error) {
    return error as Error;
  }
}
