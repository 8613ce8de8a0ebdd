import type { FetchMessageObject, FetchQueryObject } from "imapflow";
import { type Body, bodyOf } from "./body";
import type { ImapError } from "./failure";
import type { Folder } from "./folder";
import { headerKeyOf, isKnownByHeaders, itemOf, type MailItem, type Outline, outlineOf } from "./item";
import { keyOfPart, type Layout } from "./layout";
import type { MailContext, Position } from "./settings";

const OUTLINE: FetchQueryObject = {
  bodyStructure: true,
  internalDate: true,
  bodyParts: [{ key: "HEADER", maxLength: 64 * 1024 }],
};
/** How much text is held at a time. */
const PORTION_BYTES = 2 * 1024 * 1024;

export type Reading = { folder: Folder; context: MailContext; position: Position };

/** `time` is the earlier of when it was written and when it came, since moving a mailbox can renew the latter. */
export type Message = { uid: number; time: number; item: MailItem };

/** A message that could not be read this time. `body` holds whatever part of its text came. */
export type Failed = { outline: Outline; body?: Body; error: ImapError };

/** Of `uids`, those that are in neither `messages` nor `failed` were stored before. */
export type Portion = { uids: number[]; messages: Message[]; failed: Failed[] };

/** What the server gave for one message, and why that is not all, if it is not. */
type Answer = { message?: FetchMessageObject; error?: ImapError };

type Request = { uids: number[]; query: FetchQueryObject; isComplete(message: FetchMessageObject): boolean };

/**
 * Answers for every UID. The messages are fetched together, and then those that did not come whole each alone, since
 * one damaged message can fail a whole command, or make the server hang up.
 */
async function fetchEach(folder: Folder, { uids, query, isComplete }: Request): Promise<Map<number, Answer>> {
  const answers = new Map<number, Answer>();
  async function attempt(some: number[]): Promise<void> {
    try {
      const messages = await folder.fetch(some, query);
      for (const uid of some) {
        const message = messages.find((one) => one.uid === uid);
        answers.set(uid, { message, error: message && isComplete(message) ? undefined : folder.omission });
      }
    } catch (thrown) {
      const error = thrown as ImapError;
      // Only throttling is sure to concern every message. Some servers answer "unavailable" for one that is damaged.
      if (error.code === "ETHROTTLE") throw folder.failure("give messages just now", error);
      await folder.recover();
      for (const uid of some) answers.set(uid, { error });
    }
  }

  await attempt(uids);
  if (uids.length > 1) for (const uid of uids) if (answers.get(uid)?.error) await attempt([uid]);
  return answers;
}

async function fetchOutlines(folder: Folder, uids: number[]): Promise<Outline[]> {
  const isComplete = ({ headers, bodyStructure }: FetchMessageObject): boolean =>
    Boolean(headers?.length && bodyStructure);
  const outlines: Outline[] = [];
  for (const [uid, { message, error }] of await fetchEach(folder, { uids, query: OUTLINE, isComplete })) {
    outlines.push(await outlineOf(uid, error ?? message ?? folder.omission));
  }
  return outlines;
}

/** A server that cannot read a part may answer with NIL or an empty string in its place. */
function hasAllParts({ text, html, wanted }: Layout, { bodyParts }: FetchMessageObject): boolean {
  return [...text, ...html]
    .filter((part) => wanted.some(({ key }) => key === keyOfPart(part)))
    .every((part) => {
      const raw = bodyParts?.get(keyOfPart(part));
      return raw && (raw.length > 0 || !part.size);
    });
}

/** One request serves all messages of one shape, and most mail has one of a few. */
async function fetchTexts(folder: Folder, outlines: Outline[]): Promise<Map<number, Answer>> {
  const isComplete = (message: FetchMessageObject): boolean =>
    outlines.some(({ uid, layout }) => uid === message.uid && hasAllParts(layout, message));
  const shapes = new Map<string, Request>();
  for (const { uid, layout } of outlines.filter(({ layout }) => layout.wanted.length)) {
    const name = JSON.stringify(layout.wanted);
    const shape: Request = shapes.get(name) ?? { uids: [], query: { bodyParts: layout.wanted }, isComplete };
    shapes.set(name, shape);
    shape.uids.push(uid);
  }
  const answers = new Map<number, Answer>();
  for (const request of shapes.values()) {
    for (const entry of await fetchEach(folder, request)) answers.set(...entry);
  }
  return answers;
}

function* portionsOf(outlines: Outline[]): Generator<Outline[]> {
  let [portion, bytes]: [Outline[], number] = [[], 0];
  for (const outline of outlines) {
    if (bytes >= PORTION_BYTES) {
      yield portion;
      [portion, bytes] = [[], 0];
    }
    portion.push(outline);
    bytes += outline.layout.bytes;
  }
  yield portion;
}

/** Leaves out the messages that their headers show to be stored already. */
async function withoutStored(outlines: Outline[], { context, position }: Reading): Promise<Outline[]> {
  // A placeholder has its message's key.
  const hasPlaceholder = new Set(position.retries?.filter(({ placeholder }) => placeholder).map(({ uid }) => uid));
  const placeholders = new Set(context.state.placeholders);
  // Earlier releases stored undated messages under their header key too, and a scan must not repeat those.
  const keyed = outlines
    .filter((outline) => !hasPlaceholder.has(outline.uid))
    .filter((outline) => isKnownByHeaders(outline) || outline.uid <= position.scanEnd);
  const keys = new Map(keyed.map((outline) => [outline, headerKeyOf(outline)]));
  const asked = [...keys.values()].filter((key) => key !== undefined).filter((key) => !placeholders.has(key));
  const known = await context.knownKeys(asked);
  return outlines.filter((outline) => !known.has(keys.get(outline) ?? ""));
}

/** Reads `uids`, which are in ascending order, in portions that together cover them all. */
export async function* readMessages(uids: number[], reading: Reading): AsyncGenerator<Portion> {
  const { folder, context } = reading;
  const outlines = await withoutStored(await fetchOutlines(folder, uids), reading);
  let from = 0;
  for (const some of portionsOf(outlines)) {
    const texts = await fetchTexts(folder, some);
    const last = some.at(-1);
    const end = !last || last === outlines.at(-1) ? uids.length : uids.indexOf(last.uid) + 1;
    const portion: Portion = { uids: uids.slice(from, end), messages: [], failed: [] };
    from = end;

    for (const outline of some) {
      const { uid, layout, time } = outline;
      const answer = texts.get(uid);
      const body = bodyOf(layout, answer?.message?.bodyParts);
      const error = outline.error ?? answer?.error;
      if (body instanceof Error) portion.failed.push({ outline, error: body });
      else if (error) portion.failed.push({ outline, body, error });
      else {
        const item = itemOf(outline, body, context.config.folder);
        if (layout.truncated) context.log.warn(`The text of "${item.title}" is too long, so only its start is kept.`);
        portion.messages.push({ uid, time, item });
      }
    }
    yield portion;
  }
}

/** Whether the server gives the newest, the middle or the oldest of `uids` whole. */
export async function canReadAny(uids: number[], folder: Folder): Promise<boolean> {
  const samples = new Set([uids.at(-1), uids[uids.length >> 1], uids[0]].filter((uid) => uid !== undefined));
  for (const uid of samples) {
    const outlines = await fetchOutlines(folder, [uid]);
    const texts = await fetchTexts(folder, outlines);
    if (!outlines[0]?.error && !texts.get(uid)?.error) return true;
  }
  return false;
}
