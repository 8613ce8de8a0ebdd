// Fetches messages in two steps: first their outlines (headers and structure), and then the bodies of those that are
// not stored yet. A message that cannot be fetched is reported as failed, and does not hold up the others.
import type { FetchMessageObject, FetchQueryObject } from "imapflow";
import { decodeBody, type MessageBody, type MessageLayout, partKey } from "./body";
import type { ImapError } from "./connection";
import type { MailFolder } from "./folder";
import {
  isIdentifiedByHeaders,
  keyFromHeaders,
  type MailItem,
  type MessageOutline,
  messageToItem,
  parseOutline,
} from "./item";
import type { FolderPosition } from "./position";
import type { MailContext } from "./settings";

const OUTLINE_QUERY: FetchQueryObject = {
  bodyStructure: true,
  internalDate: true,
  bodyParts: [{ key: "HEADER", maxLength: 64 * 1024 }],
};
/** Bodies are fetched in chunks of about this size, which limits how much is held in memory. */
const CHUNK_BYTES = 2 * 1024 * 1024;

/** The open folder, the plugin's context and the saved position, which are passed together to most functions. */
export type MailSession = { folder: MailFolder; context: MailContext; position: FolderPosition };

/** A message that was read. `time` is the same as `MessageOutline.time`. */
export type ReadMessage = { uid: number; time: number; item: MailItem };

/** A message that could not be read this time. `body` holds any part of its text that did arrive. */
type FailedMessage = { outline: MessageOutline; body?: MessageBody; error: ImapError };

/**
 * The result of reading the messages with `uids`, which are fetched and stored together as one chunk. A UID that is in
 * neither `messages` nor `failed` was already stored.
 */
export type MessageChunk = { uids: number[]; messages: ReadMessage[]; failed: FailedMessage[] };

type FetchRequest = { uids: number[]; query: FetchQueryObject; isComplete(message: FetchMessageObject): boolean };

/** The data that the server returned for one message. `error` is set if the data is missing or incomplete. */
type FetchResult = { message?: FetchMessageObject; error?: ImapError };

/**
 * Returns a result for every UID. It fetches all the messages with one command, and then each incomplete message on its
 * own, because one damaged message can make the whole command fail or make the server close the connection.
 */
async function fetchEach(
  folder: MailFolder,
  { uids, query, isComplete }: FetchRequest,
): Promise<Map<number, FetchResult>> {
  const results = new Map<number, FetchResult>();
  async function attempt(group: number[]): Promise<void> {
    try {
      const messages = await folder.fetch(group, query);
      for (const uid of group) {
        const message = messages.find((candidate) => candidate.uid === uid);
        const error = message && isComplete(message) ? undefined : folder.omissionReason;
        results.set(uid, { message, error });
      }
    } catch (thrown) {
      const error = thrown as ImapError;
      // Only throttling fails the run, because only that is certain to affect every message. Any other error is
      // recorded for these messages alone: some servers say "unavailable" about one damaged message.
      if (error.code === "ETHROTTLE") throw folder.errorFor("return messages at the moment", error);
      await folder.reconnect();
      for (const uid of group) results.set(uid, { error });
    }
  }

  await attempt(uids);
  if (uids.length > 1) {
    for (const uid of uids) {
      if (results.get(uid)?.error) await attempt([uid]);
    }
  }
  return results;
}

async function fetchOutlines(folder: MailFolder, uids: number[]): Promise<MessageOutline[]> {
  const isComplete = ({ headers, bodyStructure }: FetchMessageObject): boolean =>
    Boolean(headers?.length && bodyStructure);
  const results = await fetchEach(folder, { uids, query: OUTLINE_QUERY, isComplete });
  const outlines: MessageOutline[] = [];
  for (const [uid, { message, error }] of results) {
    outlines.push(await parseOutline(uid, error ?? message ?? folder.omissionReason));
  }
  return outlines;
}

/** Whether every requested part arrived. A server that cannot read a part may send NIL or an empty string instead. */
function hasAllParts({ text, html, wanted }: MessageLayout, { bodyParts }: FetchMessageObject): boolean {
  return [...text, ...html]
    .filter((part) => wanted.some(({ key }) => key === partKey(part)))
    .every((part) => {
      const raw = bodyParts?.get(partKey(part));
      return raw && (raw.length > 0 || !part.size);
    });
}

/**
 * Fetches the messages' bodies. Messages that need the same parts share a request, and most mail has one of a few
 * layouts.
 */
async function fetchBodies(folder: MailFolder, outlines: MessageOutline[]): Promise<Map<number, FetchResult>> {
  const isComplete = (message: FetchMessageObject): boolean =>
    outlines.some(({ uid, layout }) => uid === message.uid && hasAllParts(layout, message));
  const requests = new Map<string, FetchRequest>();
  for (const { uid, layout } of outlines) {
    if (!layout.wanted.length) continue;
    const parts = JSON.stringify(layout.wanted);
    const request: FetchRequest = requests.get(parts) ?? { uids: [], query: { bodyParts: layout.wanted }, isComplete };
    request.uids.push(uid);
    requests.set(parts, request);
  }
  const results = new Map<number, FetchResult>();
  for (const request of requests.values()) {
    for (const [uid, result] of await fetchEach(folder, request)) results.set(uid, result);
  }
  return results;
}

/** Splits outlines into groups whose bodies add up to about `CHUNK_BYTES`. It always yields at least one group. */
function* splitBySize(outlines: MessageOutline[]): Generator<MessageOutline[]> {
  let group: MessageOutline[] = [];
  let bytes = 0;
  for (const outline of outlines) {
    if (bytes >= CHUNK_BYTES) {
      yield group;
      group = [];
      bytes = 0;
    }
    group.push(outline);
    bytes += outline.layout.bytes;
  }
  yield group;
}

/** Leaves out the messages whose headers show that they are already stored. */
async function withoutStored(
  outlines: MessageOutline[],
  { context, position }: MailSession,
): Promise<MessageOutline[]> {
  // Messages that have a placeholder are not looked up. The placeholder can have the message's own key, so the message
  // would wrongly seem to be stored.
  const placeholderUids = new Set(position.retries?.filter(({ placeholder }) => placeholder).map(({ uid }) => uid));
  const placeholderKeys = new Set(context.state.placeholders);
  // A scan also looks up undated messages, which earlier releases stored under the key from their headers.
  const candidates = outlines
    .filter((outline) => !placeholderUids.has(outline.uid))
    .filter((outline) => isIdentifiedByHeaders(outline) || outline.uid <= position.scanEnd);
  const keys = new Map(candidates.map((outline) => [outline, keyFromHeaders(outline)]));
  const toLookUp = [...keys.values()].filter((key) => key !== undefined).filter((key) => !placeholderKeys.has(key));
  const stored = await context.knownKeys(toLookUp);
  return outlines.filter((outline) => !stored.has(keys.get(outline) ?? ""));
}

/**
 * Reads the messages with the given UIDs, which must be ascending. Every UID is in exactly one of the yielded chunks.
 */
export async function* readMessages(uids: number[], session: MailSession): AsyncGenerator<MessageChunk> {
  const { folder, context } = session;
  const outlines = await withoutStored(await fetchOutlines(folder, uids), session);
  let start = 0;
  for (const group of splitBySize(outlines)) {
    const bodies = await fetchBodies(folder, group);
    // Messages that are already stored have no outline here, but their UIDs must be in a chunk so that the cursor moves
    // past them. So a chunk has every UID up to its last message, and the final chunk has all the remaining UIDs.
    const last = group.at(-1);
    const end = !last || last === outlines.at(-1) ? uids.length : uids.indexOf(last.uid) + 1;
    const chunk: MessageChunk = { uids: uids.slice(start, end), messages: [], failed: [] };
    start = end;

    for (const outline of group) {
      const { uid, layout, time } = outline;
      const result = bodies.get(uid);
      const body = decodeBody(layout, result?.message?.bodyParts);
      const error = outline.error ?? result?.error;
      if (body instanceof Error) {
        chunk.failed.push({ outline, error: body });
      } else if (error) {
        chunk.failed.push({ outline, body, error });
      } else {
        const item = messageToItem(outline, body, context.config.folder);
        if (layout.truncated) context.log.warn(`The text of "${item.title}" is too long, so only its start is kept.`);
        chunk.messages.push({ uid, time, item });
      }
    }
    yield chunk;
  }
}

/** Tests whether the server works, by checking that it returns the newest, middle or oldest of `uids` in full. */
export async function canReadAny(uids: number[], folder: MailFolder): Promise<boolean> {
  const samples = new Set([uids.at(-1), uids[uids.length >> 1], uids[0]].filter((uid) => uid !== undefined));
  for (const uid of samples) {
    const outlines = await fetchOutlines(folder, [uid]);
    const bodies = await fetchBodies(folder, outlines);
    if (!outlines[0]?.error && !bodies.get(uid)?.error) return true;
  }
  return false;
}
