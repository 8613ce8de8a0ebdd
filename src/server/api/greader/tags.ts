// The operations on tags. A tag is either a label, which is a folder here, or an item's state, such as starred.
import { z } from "zod";
import type { Engine } from "../../engine";
import { markAllRead } from "../../engine/reading";
import { chunks } from "../../model/chunks";
import { invalid } from "../../model/errors";
import type { Folder } from "../../model/views";
import { readAll } from "../../store/paging";
import { allValues, firstValue, type ReaderCall, type ReaderResult } from "./call";
import { readDirectory, requireFolder, requireProvider, subsetOf } from "./directory";
import { feedId, itemIds, label, labelId, microseconds, stateId, stream, streams, time } from "./ids";

const ITEMS_PER_WRITE = 900;

type Marks = { read?: boolean; starred?: boolean };

/**
 * What adding each state to an item does. Adding `kept-unread`, for example, sets the item's `read` to false. Removing
 * a state sets the opposite value.
 */
const MARKS_BY_STATE = new Map<string, { mark: keyof Marks; whenAdded: boolean }>([
  ["read", { mark: "read", whenAdded: true }],
  ["kept-unread", { mark: "read", whenAdded: false }],
  ["starred", { mark: "starred", whenAdded: true }],
]);

/** Returns the name of the parameter that holds the label. Clients may use either `s` or `t`. */
function labelParameter({ parameters }: ReaderCall): string {
  return parameters.has("t") && !parameters.has("s") ? "t" : "s";
}

export async function listTags({ engine }: ReaderCall): Promise<ReaderResult> {
  const { folders } = await readDirectory(engine);
  const labels = folders.map(({ name }) => ({ id: labelId(name), label: name, type: "folder" }));
  return { tags: [{ id: stateId("starred") }, ...labels] };
}

export async function renameTag(call: ReaderCall): Promise<ReaderResult> {
  const oldName = firstValue(call, labelParameter(call), label);
  const newName = firstValue(call, "dest", label);
  const { id } = requireFolder(await readDirectory(call.engine), oldName);
  await call.engine.store.write.renameFolder({ id, name: newName });
  return "OK";
}

/**
 * Deletes a folder, and with it the folder's mappings. A reader app does not know about mappings and cannot warn the
 * owner, so this posts a notice that lists the affected displays.
 */
async function deleteFolderAndNotify({ store }: Engine, { id, name }: Folder): Promise<void> {
  const mappings = (await readAll(store.read.mappings)).filter(({ folderId }) => folderId === id);
  const displays = await readAll(store.read.displays);
  const lines = mappings.map(({ displayId, filter }) => {
    const display = displays.find((candidate) => candidate.id === displayId)?.name;
    return filter ? `${display}, with the filter ${filter}` : display;
  });
  await store.write.deleteFolder(id);
  if (!lines.length) return;
  await store.write.postNotice({
    title: `A reader app deleted the folder ${name}`,
    text: `Its providers are kept, but they no longer reach the displays that the folder was mapped to:\n${lines.join("\n")}`,
  });
}

/** Deletes labels. If any of them does not exist, none is deleted. */
export async function disableTag(call: ReaderCall): Promise<ReaderResult> {
  const names = new Set(allValues(call, labelParameter(call), z.array(label).min(1, "is required")));
  const directory = await readDirectory(call.engine);
  const folders = [...names].map((name) => requireFolder(directory, name));
  for (const folder of folders) await deleteFolderAndNotify(call.engine, folder);
  return "OK";
}

/** Sums the unread counts of some providers into the protocol's count for one stream. */
function countForStream(
  streamId: string,
  providerCounts: { unread: number; receivedAt: Date }[],
): { id: string; count: number; newestItemTimestampUsec: string } {
  const newestMs = Math.max(0, ...providerCounts.map(({ receivedAt }) => receivedAt.getTime()));
  return {
    id: streamId,
    count: providerCounts.reduce((sum, { unread }) => sum + unread, 0),
    newestItemTimestampUsec: microseconds(newestMs),
  };
}

/** Counts the unread items in total, for each label, and for each feed. */
export async function unreadCount({ engine }: ReaderCall): Promise<ReaderResult> {
  const [{ providers, folders }, providerCounts] = await Promise.all([
    readDirectory(engine),
    engine.store.read.unreadByProvider(),
  ]);
  const folderIdByProvider = new Map(providers.map(({ id, folderId }) => [id, folderId]));

  const total = countForStream(stateId("reading-list"), providerCounts);
  const byLabel = folders.map(({ id, name }) => {
    const inFolder = providerCounts.filter(({ providerId }) => folderIdByProvider.get(providerId) === id);
    return countForStream(labelId(name), inFolder);
  });
  const byFeed = providerCounts.map((count) => countForStream(feedId(count.providerId), [count]));
  return { max: total.count, unreadcounts: [total, ...byLabel, ...byFeed] };
}

/**
 * Converts the tags to add (`a`) and to remove (`r`) into the items' new `read` and `starred` values. A tag that is not
 * in `MARKS_BY_STATE`, such as a label, is ignored rather than rejected, because a client would retry the rejected
 * change for ever, and would hold back all of its later changes.
 */
function requestedMarks(call: ReaderCall): Marks {
  const added = allValues(call, "a", streams);
  const removed = allValues(call, "r", streams);
  if (!added.length && !removed.length) throw invalid({ a: "is required, unless r is given" });

  const marks: Marks = {};
  for (const tag of [...added, ...removed]) {
    const effect = tag.kind === "state" ? MARKS_BY_STATE.get(tag.name) : undefined;
    if (!effect) continue;
    const { mark, whenAdded } = effect;
    const value = added.includes(tag) ? whenAdded : !whenAdded;
    if (marks[mark] === !value) throw invalid({ a: `and r ask for items to be both ${mark} and un${mark}` });
    marks[mark] = value;
  }
  return marks;
}

/** Marks the items that are listed in `i` as read or unread, and as starred or not. */
export async function editTag(call: ReaderCall): Promise<ReaderResult> {
  const allIds = allValues(call, "i", itemIds);
  const marks = requestedMarks(call);
  for (const ids of chunks(allIds, ITEMS_PER_WRITE)) await call.engine.store.write.markItems({ ids, ...marks });
  return "OK";
}

/** Marks the items of the stream `s` as read. With `ts`, it marks only those that were received up to that time. */
export async function markAllAsRead(call: ReaderCall): Promise<ReaderResult> {
  const { engine } = call;
  const target = firstValue(call, "s", stream);
  const receivedBefore = firstValue(call, "ts", time);
  const directory = await readDirectory(engine);
  const { providerIds, read, starred } = subsetOf(directory, target);
  const hasNothingUnread = read || providerIds?.length === 0;
  if (hasNothingUnread) return "OK";

  await markAllRead(engine, {
    provider: target.kind === "feed" ? requireProvider(directory, target.name).id : undefined,
    folder: target.kind === "label" ? requireFolder(directory, target.name).id : undefined,
    q: starred ? "is:starred" : undefined,
    receivedBefore,
  });
  return "OK";
}
