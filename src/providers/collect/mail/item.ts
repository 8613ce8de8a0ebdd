import { createHash } from "node:crypto";
import iconv from "iconv-lite";
import type { FetchMessageObject } from "imapflow";
import { type JsonObject, type NewItem, readDate } from "information-aggregator/core";
import PostalMime, { type Address, type Email, type Mailbox } from "postal-mime";
import { decodeBytes } from "../../shared/charset";
import { cutLine } from "../../shared/cut";
import type { Body } from "./body";
import { type Layout, layoutOf } from "./layout";

const RECIPIENTS_LISTED = 50;
/** Some senders use one Message-ID for different messages. */
const WITH_ID = ["message-id", "subject", "date"];
const WITHOUT_ID = ["from", "to", "cc", "subject", "date"];

/** What is known of a message before its text is fetched. */
export type Outline = { uid: number; layout: Layout; time: number; head?: Email; date?: string; error?: Error };

export type MailItem = Omit<NewItem, "key" | "data"> & { key: string; data: JsonObject };

export async function outlineOf(uid: number, fetched: FetchMessageObject | Error): Promise<Outline> {
  try {
    if (fetched instanceof Error) throw fetched;
    const layout = layoutOf(fetched.bodyStructure);
    // Headers in raw 8 bits are usually in the charset of the text.
    const charset = (layout.text[0] ?? layout.html[0])?.parameters?.charset;
    const head = await PostalMime.parse(
      decodeBytes(fetched.headers || Buffer.alloc(0), charset && `charset=${charset}`),
    );
    const written = readDate(head.headers.find(({ key }) => key === "date")?.value ?? "");
    const arrived = fetched.internalDate instanceof Date ? fetched.internalDate.toISOString() : undefined;
    const [earliest = ""] = [written, arrived].sort();
    return { uid, layout, head, date: written ?? arrived, time: Date.parse(earliest) || 0 };
  } catch (error) {
    return { uid, layout: layoutOf(), time: 0, error: error as Error };
  }
}

function hashOf(head: Email | undefined, body: string | null | undefined): string {
  const values = (head?.messageId ? WITH_ID : WITHOUT_ID).map((name) =>
    head?.headers.find(({ key }) => key === name)?.value.replace(/\s+/g, ""),
  );
  return createHash("sha256")
    .update(JSON.stringify([values, body]))
    .digest("base64url");
}

/** The key that the headers alone give. It is made of what survives a move to another server, as a UID does not. */
export function headerKeyOf({ head }: Outline): string | undefined {
  return head?.messageId ? hashOf(head, null) : undefined;
}

/** Some devices send every alarm with one Message-ID, one subject and no date, so that only the text differs. */
export function isKnownByHeaders({ head }: Outline): boolean {
  return Boolean(head?.messageId && head.headers.some(({ key }) => key === "date"));
}

function keyOf(outline: Outline, body: Body): string {
  return hashOf(outline.head, isKnownByHeaders(outline) ? null : (body.text ?? body.html));
}

function mailboxesOf(addresses: (Address | undefined)[] = []): Mailbox[] {
  return addresses.flatMap((address) => (address?.group ? address.group : (address ?? [])));
}

function recipientsOf(addresses?: Address[]): { listed?: string[]; unlisted: number } {
  const all = mailboxesOf(addresses).flatMap(({ address }) => address || []);
  const listed = all.slice(0, RECIPIENTS_LISTED);
  return { listed: listed.length ? listed : undefined, unlisted: all.length - listed.length };
}

function line(text = ""): string | undefined {
  // Node 20 decodes windows-1252 as Latin-1, which turns its quotes, dashes and euro sign into control characters.
  const mended = text.replace(/[\x80-\x9f]/g, (control) => iconv.decode(Buffer.from(control, "latin1"), "cp1252"));
  return cutLine(mended, 1000) || undefined;
}

export function itemOf(outline: Outline, body: Body, folder: string): MailItem {
  const { head, layout, date } = outline;
  const [sender] = mailboxesOf([head?.from, head?.sender]);
  const to = recipientsOf(head?.to);
  const cc = recipientsOf(head?.cc);
  const unlisted = { to: to.unlisted, cc: cc.unlisted, attachments: layout.unlisted };
  return {
    key: keyOf(outline, body),
    title: line(head?.subject) ?? (head ? "(no subject)" : "Unreadable message"),
    author: line(sender?.name) ?? line(sender?.address),
    originator: line(sender?.address),
    source: folder,
    publishedAt: date,
    ...body,
    data: {
      messageId: line(head?.messageId),
      to: to.listed,
      cc: cc.listed,
      attachments: layout.attachments.length ? layout.attachments : undefined,
      unlisted: Object.values(unlisted).some(Boolean) ? unlisted : undefined,
      truncated: layout.truncated || undefined,
    },
  };
}

/**
 * Stands in for a message that cannot be read, with as much of it as came. It has the message's own key if the
 * headers give one, so that the message replaces it, and otherwise `spareKey`.
 */
export function placeholderOf(
  outline: Outline,
  { body = {}, spareKey, folder, cause }: { body?: Body; spareKey: string; folder: string; cause: string },
): MailItem {
  const item = itemOf(outline, body, folder);
  const notice = `This message could not be read from the server. Open it in your mail program. ${cause}`;
  return {
    ...item,
    ...(body.text || body.html ? { summary: notice } : { text: notice }),
    key: isKnownByHeaders(outline) ? item.key : spareKey,
    data: { ...item.data, unreadable: true },
  };
}

/** What becomes of a placeholder once its message has been stored under another key. */
export function outdatedPlaceholder(key: string, message: NewItem): NewItem {
  const text = `The server has now given this message. It is the item "${message.title}".`;
  return { key, title: "Delayed message", text, source: message.source };
}
