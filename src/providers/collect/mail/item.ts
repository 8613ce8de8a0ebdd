// Converts a message to an item, and computes the item's key.
import { createHash } from "node:crypto";
import iconv from "iconv-lite";
import type { FetchMessageObject } from "imapflow";
import { type JsonObject, type NewItem, readDate } from "information-aggregator/core";
import PostalMime, { type Address, type Email, type Mailbox } from "postal-mime";
import { decodeBytes } from "../../shared/charset";
import { truncateLine } from "../../shared/text";
import { layoutOf, type MessageBody, type MessageLayout } from "./body";

const MAX_RECIPIENTS_LISTED = 50;
/** The headers that a key is computed from. The Message-ID is not enough, because some senders reuse it. */
const KEY_HEADERS = ["message-id", "subject", "date"];
const KEY_HEADERS_WITHOUT_ID = ["from", "to", "cc", "subject", "date"];

/** A message's headers and structure, which are fetched before its body. */
export type MessageOutline = {
  uid: number;
  layout: MessageLayout;
  /**
   * When the message was written or when it arrived, whichever is earlier, in milliseconds since 1970. The arrival time
   * alone is unreliable, because moving a mailbox can reset it.
   */
  time: number;
  /** The parsed headers. */
  head?: Email;
  /** The date for the item: the Date header, or else the arrival time. */
  date?: string;
  /** Set if the headers or the structure could not be fetched or parsed. */
  error?: Error;
};

export type MailItem = Omit<NewItem, "key" | "data"> & { key: string; data: JsonObject };

/**
 * Parses a message's fetched headers and structure. It never throws: a failure is recorded in the outline's `error`.
 */
export async function parseOutline(uid: number, fetched: FetchMessageObject | Error): Promise<MessageOutline> {
  try {
    if (fetched instanceof Error) throw fetched;
    const layout = layoutOf(fetched.bodyStructure);
    // If headers contain unencoded 8-bit characters, those are usually in the same charset as the body.
    const charset = (layout.text[0] ?? layout.html[0])?.parameters?.charset;
    const headers = decodeBytes(fetched.headers || Buffer.alloc(0), charset && `charset=${charset}`);
    const head = await PostalMime.parse(headers);
    const written = readDate(head.headers.find(({ key }) => key === "date")?.value ?? "");
    const arrived = fetched.internalDate instanceof Date ? fetched.internalDate.toISOString() : undefined;
    const [earliest = ""] = [written, arrived].sort();
    return { uid, layout, head, date: written ?? arrived, time: Date.parse(earliest) || 0 };
  } catch (error) {
    return { uid, layout: layoutOf(), time: 0, error: error as Error };
  }
}

function hashMessage(head: Email | undefined, body: string | null | undefined): string {
  const names = head?.messageId ? KEY_HEADERS : KEY_HEADERS_WITHOUT_ID;
  const values = names.map((name) => head?.headers.find(({ key }) => key === name)?.value.replace(/\s+/g, ""));
  return createHash("sha256")
    .update(JSON.stringify([values, body]))
    .digest("base64url");
}

/**
 * Returns the key computed from the headers alone, if the message has a Message-ID. Keys use headers instead of UIDs,
 * because headers stay the same when the mail is moved to another server.
 */
export function keyFromHeaders({ head }: MessageOutline): string | undefined {
  return head?.messageId ? hashMessage(head, null) : undefined;
}

/**
 * Whether the headers are enough to identify a message, which takes both a Message-ID and a date. Some appliances send
 * every alarm with the same Message-ID and subject and no date, so that only the body differs.
 */
export function isIdentifiedByHeaders({ head }: MessageOutline): boolean {
  return Boolean(head?.messageId && head.headers.some(({ key }) => key === "date"));
}

function keyOf(outline: MessageOutline, body: MessageBody): string {
  return hashMessage(outline.head, isIdentifiedByHeaders(outline) ? null : (body.text ?? body.html));
}

/** Flattens a list of addresses, replacing each group with its members. */
function mailboxesOf(addresses: (Address | undefined)[] = []): Mailbox[] {
  return addresses.flatMap((address) => (address?.group ? address.group : (address ?? [])));
}

function recipientsOf(addresses?: Address[]): { listed?: string[]; unlisted: number } {
  const all = mailboxesOf(addresses).flatMap(({ address }) => address || []);
  const listed = all.slice(0, MAX_RECIPIENTS_LISTED);
  return { listed: listed.length ? listed : undefined, unlisted: all.length - listed.length };
}

/** Returns a header's value as one line of limited length, or `undefined` if it is empty. */
function headerText(text = ""): string | undefined {
  // Node 20 decodes windows-1252 as Latin-1, which turns its quotes, dashes and euro sign into control characters. This
  // turns them back.
  const repaired = text.replace(/[\x80-\x9f]/g, (control) => iconv.decode(Buffer.from(control, "latin1"), "cp1252"));
  return truncateLine(repaired, 1000) || undefined;
}

export function messageToItem(outline: MessageOutline, body: MessageBody, folder: string): MailItem {
  const { head, layout, date } = outline;
  const [sender] = mailboxesOf([head?.from, head?.sender]);
  const to = recipientsOf(head?.to);
  const cc = recipientsOf(head?.cc);
  const unlisted = { to: to.unlisted, cc: cc.unlisted, attachments: layout.unlisted };
  return {
    key: keyOf(outline, body),
    title: headerText(head?.subject) ?? (head ? "(no subject)" : "Unreadable message"),
    author: headerText(sender?.name) ?? headerText(sender?.address),
    originator: headerText(sender?.address),
    source: folder,
    publishedAt: date,
    ...body,
    data: {
      messageId: headerText(head?.messageId),
      to: to.listed,
      cc: cc.listed,
      attachments: layout.attachments.length ? layout.attachments : undefined,
      unlisted: Object.values(unlisted).some(Boolean) ? unlisted : undefined,
      truncated: layout.truncated || undefined,
    },
  };
}

/**
 * Returns an item that stands in for an unreadable message, with whatever could be fetched. If the headers identify the
 * message, the placeholder gets the message's own key, so that the message can replace it. Otherwise it gets
 * `fallbackKey`.
 */
export function createPlaceholder(
  outline: MessageOutline,
  { body = {}, fallbackKey, folder, cause }: { body?: MessageBody; fallbackKey: string; folder: string; cause: string },
): MailItem {
  const item = messageToItem(outline, body, folder);
  const notice = `This message could not be read from the server. Open it in your mail program. ${cause}`;
  return {
    ...item,
    ...(body.text || body.html ? { summary: notice } : { text: notice }),
    key: isIdentifiedByHeaders(outline) ? item.key : fallbackKey,
    data: { ...item.data, unreadable: true },
  };
}

/**
 * Returns an item that overwrites the placeholder with `key`, once its message has been stored under a different key.
 * Its text gives the message's title, so that the owner can find it.
 */
export function outdatedPlaceholder(key: string, message: NewItem): NewItem {
  const text = `The server has now given this message. It is the item "${message.title}".`;
  return { key, title: "Delayed message", text, source: message.source };
}
