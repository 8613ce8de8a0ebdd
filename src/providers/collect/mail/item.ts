import { createHash, randomUUID } from "node:crypto";
import iconv from "iconv-lite";
import type { FetchMessageObject } from "imapflow";
import { type NewItem, readDate } from "information-aggregator/core";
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

/** Made of what survives a move to another server, as a UID does not. */
export function keyOf({ head }: Outline, body?: Body): string {
  // Nothing tells such messages apart, and a repeat is better than a loss.
  if (!head) return randomUUID();
  const values = (head.messageId ? WITH_ID : WITHOUT_ID).map((name) =>
    head.headers.find(({ key }) => key === name)?.value.replace(/\s+/g, ""),
  );
  const identity = JSON.stringify([values, head.messageId ? null : (body?.text ?? body?.html)]);
  return createHash("sha256").update(identity).digest("base64url");
}

function mailboxesOf(addresses: (Address | undefined)[] = []): Mailbox[] {
  return addresses.flatMap((address) => (address?.group ? address.group : (address ?? [])));
}

function recipientsOf(addresses?: Address[]): string[] | undefined {
  const all = mailboxesOf(addresses).flatMap(({ address }) => address || []);
  return all.length ? all.slice(0, RECIPIENTS_LISTED) : undefined;
}

function line(text = ""): string | undefined {
  // Node 20 decodes windows-1252 as Latin-1, which turns its quotes, dashes and euro sign into control characters.
  const mended = text.replace(/[\x80-\x9f]/g, (control) => iconv.decode(Buffer.from(control, "latin1"), "cp1252"));
  return cutLine(mended, 1000) || undefined;
}

/** Without a body, the item says that the message could not be read, so that it does not go unnoticed. */
export function itemOf(outline: Outline, body: Body | undefined, folder: string): NewItem {
  const { head, layout, date } = outline;
  const [sender] = mailboxesOf([head?.from, head?.sender]);
  return {
    key: keyOf(outline, body),
    title: line(head?.subject) ?? (head ? "(no subject)" : "Unreadable message"),
    author: line(sender?.name) ?? line(sender?.address),
    originator: line(sender?.address),
    source: folder,
    publishedAt: date,
    ...(body ?? { text: "This message could not be read. Open it in your mail program." }),
    data: {
      messageId: line(head?.messageId),
      to: recipientsOf(head?.to),
      cc: recipientsOf(head?.cc),
      attachments: layout.attachments.length ? layout.attachments : undefined,
      truncated: layout.truncated || undefined,
      unreadable: !body || undefined,
    },
  };
}
