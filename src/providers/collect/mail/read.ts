import type { FetchMessageObject, FetchQueryObject } from "imapflow";
import type { NewItem } from "information-aggregator/core";
import { bodyOf } from "./body";
import { detailOf, type ImapError, isBusy } from "./failure";
import type { Folder } from "./folder";
import { itemOf, keyOf, type Outline, outlineOf } from "./item";
import type { MailContext } from "./settings";

const OUTLINE: FetchQueryObject = {
  bodyStructure: true,
  internalDate: true,
  bodyParts: [{ key: "HEADER", maxLength: 64 * 1024 }],
};
/** How much text is held at a time. */
const PORTION_BYTES = 2 * 1024 * 1024;

/** `time` is the earlier of when it was written and when it came, since moving a mailbox can renew the latter. */
export type Message = { uid: number; time: number; item: NewItem };

type Fetched = Map<number, FetchMessageObject | Error>;

/**
 * Fetches the messages together, and if that fails, each alone. Some servers hang up over a damaged message, so a
 * message is blamed only once it has failed twice while the folder could still be opened.
 */
async function fetchEach(folder: Folder, uids: number[], query: FetchQueryObject): Promise<Fetched> {
  async function attempt(some: number[]): Promise<Fetched | Error> {
    try {
      return new Map((await folder.fetch(some, query)).map((message) => [message.uid, message]));
    } catch (thrown) {
      const error = thrown as ImapError;
      if (isBusy(error)) throw folder.failure("give messages just now", error);
      await folder.recover();
      return error;
    }
  }

  const together = await attempt(uids);
  if (together instanceof Map) return together;
  const fetched: Fetched = new Map();
  for (const uid of uids) {
    const alone = await attempt([uid]);
    if (alone instanceof Map) for (const message of alone) fetched.set(...message);
    else fetched.set(uid, alone);
  }
  return fetched;
}

/** One request serves all messages of one shape, and most mail has one of a few. */
async function fetchTexts(folder: Folder, outlines: Outline[]): Promise<Fetched> {
  const shapes = new Map<string, { uids: number[]; query: FetchQueryObject }>();
  for (const { uid, layout } of outlines.filter(({ layout }) => layout.wanted.length)) {
    const name = JSON.stringify(layout.wanted);
    const shape = shapes.get(name) ?? { uids: [] as number[], query: { bodyParts: layout.wanted } };
    shapes.set(name, shape);
    shape.uids.push(uid);
  }
  const fetched: Fetched = new Map();
  for (const { uids, query } of shapes.values()) {
    for (const entry of await fetchEach(folder, uids, query)) fetched.set(...entry);
  }
  return fetched;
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

async function unknownOutlines(uids: number[], folder: Folder, context: MailContext): Promise<Outline[]> {
  const outlines: Outline[] = [];
  for (const [uid, fetched] of await fetchEach(folder, uids, OUTLINE)) outlines.push(await outlineOf(uid, fetched));
  // Without a Message-ID the key takes in the text, and is not known yet.
  const known = await context.knownKeys(outlines.filter(({ head }) => head?.messageId).map((one) => keyOf(one)));
  return outlines.filter((outline) => !known.has(keyOf(outline)));
}

/** The messages that are new among `uids`, in portions. Each portion settles every UID up to its `through`. */
export async function* readMessages(
  uids: number[],
  folder: Folder,
  context: MailContext,
): AsyncGenerator<{ messages: Message[]; through: number }> {
  const outlines = await unknownOutlines(uids, folder, context);
  for (const portion of portionsOf(outlines)) {
    const texts = await fetchTexts(folder, portion);
    const messages = portion.map((outline): Message => {
      const { uid, layout, time } = outline;
      const fetched = texts.get(uid);
      const body = outline.error ?? (fetched instanceof Error ? fetched : bodyOf(layout, fetched?.bodyParts));
      if (body instanceof Error) context.log.warn(`The message with UID ${uid} could not be read. ${detailOf(body)}`);
      return { uid, time, item: itemOf(outline, body instanceof Error ? undefined : body, context.config.folder) };
    });
    const covered = portion.at(-1) === outlines.at(-1) ? uids : portion.map(({ uid }) => uid);
    yield { messages, through: Math.max(...covered) };
  }
}
