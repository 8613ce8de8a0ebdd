// Reading items: a stream's ids, a stream's contents, and the contents of items that the client names.

import { Readable } from "node:stream";
import { z } from "zod";
import { chunks } from "../../model/chunks";
import type { Page } from "../../model/views";
import type { Subset } from "../../store/reads";
import { type Answer, type Call, every, one } from "./call";
import { type Directory, providerNamed, readDirectory, subsetOf } from "./directory";
import { entryOf } from "./entry";
import { type Format, type Heading, json } from "./formats";
import { itemIds, MAX_IDS, stateId, stream, streams, time } from "./ids";

const DEFAULT_COUNT = 20;
const MAX_CONTENTS = 1000;
const ITEMS_AT_A_TIME = 50;
const EVERYTHING = stateId("reading-list");

const count = z
  .string()
  .regex(/^0*[1-9]\d*$/, "must be a whole number from 1 up")
  .transform(Number)
  .default(DEFAULT_COUNT);
const continuation = z
  .string()
  .regex(/^\d{1,10}$/, "is not a continuation that this list gave")
  .transform(Number)
  .optional();

function findIds(call: Call, directory: Directory, most: number): Promise<Page<number>> {
  const subsets = (name: string): Subset[] => every(call, name, streams).map((given) => subsetOf(directory, given));
  const excluded = subsets("xt");
  // Said as "unread" instead of "not read", the commonest request of all can use the index of unread items.
  const unread = excluded.some(({ read }) => read) ? [{ read: false }] : [];
  return call.engine.store.read.itemIds({
    within: [subsetOf(directory, one(call, "s", stream.prefault(EVERYTHING))), ...subsets("it"), ...unread],
    without: excluded.filter(({ read }) => !read),
    receivedFrom: one(call, "ot", time),
    receivedBefore: one(call, "nt", time),
    oldestFirst: call.parameters.get("r") === "o",
    after: one(call, "c", continuation),
    limit: Math.min(one(call, "n", count), most),
  });
}

type Document = { format: Format; heading: Omit<Heading, "updated">; directory: Directory; ids: number[] };

/** Items are fetched as the client takes them, since a thousand whole articles can be very large. */
function documentResponse({ engine }: Call, { format, heading, directory, ids }: Document): Response {
  async function* write(): AsyncGenerator<Buffer> {
    yield Buffer.from(format.start({ ...heading, updated: engine.clock.now() }));
    let separator = "";
    for (const some of chunks(ids, ITEMS_AT_A_TIME)) {
      for (const item of await engine.store.read.itemsById({ ids: some, bodies: true })) {
        yield Buffer.from(separator + format.entry(entryOf(directory, item)));
        separator = format.separator;
      }
    }
    yield Buffer.from(format.end);
  }
  return new Response(Readable.toWeb(Readable.from(write())) as ReadableStream, {
    headers: { "content-type": `${format.type}; charset=utf-8` },
  });
}

export async function streamIds(call: Call): Promise<Answer> {
  const { results, next } = await findIds(call, await readDirectory(call.engine), MAX_IDS);
  return { itemRefs: results.map((id) => ({ id: String(id) })), continuation: next ?? undefined };
}

export async function streamContents(call: Call, format: Format): Promise<Answer> {
  const directory = await readDirectory(call.engine);
  const { results: ids, next } = await findIds(call, directory, MAX_CONTENTS);
  const id = call.parameters.get("s") ?? EVERYTHING;
  const { kind, name } = stream.parse(id);
  const title = kind === "feed" ? providerNamed(directory, name).name : name;
  return documentResponse(call, { format, heading: { id, title, continuation: next ?? undefined }, directory, ids });
}

export async function itemContents(call: Call): Promise<Answer> {
  return documentResponse(call, {
    format: json,
    heading: { id: EVERYTHING, title: "reading-list" },
    ids: every(call, "i", itemIds),
    directory: await readDirectory(call.engine),
  });
}
