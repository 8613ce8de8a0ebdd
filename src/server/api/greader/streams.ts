// The operations that read items: the ids in a stream, the contents of a stream, and the contents of given items.
import { Readable } from "node:stream";
import { z } from "zod";
import { chunks } from "../../model/chunks";
import type { Page } from "../../model/views";
import type { Subset } from "../../store/reads";
import { allValues, firstValue, type ReaderCall, type ReaderResult } from "./call";
import { type Directory, readDirectory, requireProvider, subsetOf } from "./directory";
import { type EntryListFormat, type EntryListHeader, entryOf, jsonFormat } from "./entries";
import { itemIds, MAX_IDS, stateId, stream, streams, time } from "./ids";

const DEFAULT_PAGE_SIZE = 20;
const MAX_CONTENTS = 1000;
const ITEMS_PER_READ = 50;
const ALL_ITEMS = stateId("reading-list");

type EntryList = {
  format: EntryListFormat;
  header: Omit<EntryListHeader, "updated">;
  directory: Directory;
  ids: number[];
};

const pageSize = z
  .string()
  .regex(/^0*[1-9]\d*$/, "must be a whole number from 1 up")
  .transform(Number)
  .default(DEFAULT_PAGE_SIZE);

const continuation = z
  .string()
  .regex(/^\d{1,10}$/, "is not a continuation that this list gave")
  .transform(Number)
  .optional();

/**
 * Returns a page of the ids of the items that a call selects. Its parameters name the streams: an item must be in the
 * stream `s`, in each stream listed in `it`, and in none of those listed in `xt`.
 */
function findItemIds(call: ReaderCall, directory: Directory, maxPageSize: number): Promise<Page<number>> {
  const subsetsIn = (parameter: string): Subset[] =>
    allValues(call, parameter, streams).map((each) => subsetOf(directory, each));
  const excluded = subsetsIn("xt");
  const within = [subsetOf(directory, firstValue(call, "s", stream.prefault(ALL_ITEMS))), ...subsetsIn("it")];
  // "Exclude read items" is the commonest request. It is turned into "only unread items", which can use their index.
  if (excluded.some(({ read }) => read)) within.push({ read: false });

  return call.engine.store.read.itemIds({
    within,
    without: excluded.filter(({ read }) => !read),
    receivedFrom: firstValue(call, "ot", time),
    receivedBefore: firstValue(call, "nt", time),
    oldestFirst: call.parameters.get("r") === "o",
    after: firstValue(call, "c", continuation),
    limit: Math.min(firstValue(call, "n", pageSize), maxPageSize),
  });
}

/** Streams a list of entries. Items are read only as the client needs them, since 1,000 articles can be very large. */
function entryListResponse(call: ReaderCall, { format, header, directory, ids }: EntryList): Response {
  const { clock, store } = call.engine;
  async function* write(): AsyncGenerator<Buffer> {
    yield Buffer.from(format.start({ ...header, updated: clock.now() }));
    let separator = "";
    for (const chunk of chunks(ids, ITEMS_PER_READ)) {
      for (const item of await store.read.itemsById({ ids: chunk, bodies: true })) {
        yield Buffer.from(separator + format.entry(entryOf(directory, item)));
        separator = format.separator;
      }
    }
    yield Buffer.from(format.end);
  }
  const body = Readable.toWeb(Readable.from(write())) as ReadableStream;
  return new Response(body, { headers: { "content-type": `${format.type}; charset=utf-8` } });
}

export async function streamIds(call: ReaderCall): Promise<ReaderResult> {
  const { results, next } = await findItemIds(call, await readDirectory(call.engine), MAX_IDS);
  return { itemRefs: results.map((id) => ({ id: String(id) })), continuation: next ?? undefined };
}

export async function streamContents(call: ReaderCall, format: EntryListFormat): Promise<ReaderResult> {
  const directory = await readDirectory(call.engine);
  const { results: ids, next } = await findItemIds(call, directory, MAX_CONTENTS);
  const id = call.parameters.get("s") ?? ALL_ITEMS;
  const { kind, name } = stream.parse(id);
  const title = kind === "feed" ? requireProvider(directory, name).name : name;
  return entryListResponse(call, { format, header: { id, title, continuation: next ?? undefined }, directory, ids });
}

export async function itemContents(call: ReaderCall): Promise<ReaderResult> {
  return entryListResponse(call, {
    format: jsonFormat,
    header: { id: ALL_ITEMS, title: "reading-list" },
    ids: allValues(call, "i", itemIds),
    directory: await readDirectory(call.engine),
  });
}
