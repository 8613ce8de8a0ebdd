import { z } from "zod";
import type { Engine } from "../../engine";
import type { Folder } from "../../model/views";
import { readAll } from "../../store/paging";
import { type Answer, type Call, every, one } from "./call";
import { folderNamed, readDirectory } from "./directory";
import { feedId, label, labelId, microseconds, stateId } from "./ids";

/** A label is named by `s`, or by `t`. */
const namingParameter = ({ parameters }: Call): string => (parameters.has("t") && !parameters.has("s") ? "t" : "s");

export async function listTags({ engine }: Call): Promise<Answer> {
  const { folders } = await readDirectory(engine);
  return {
    tags: [
      { id: stateId("starred") },
      ...folders.map(({ name }) => ({ id: labelId(name), label: name, type: "folder" })),
    ],
  };
}

export async function renameTag(call: Call): Promise<Answer> {
  const [before, name] = [one(call, namingParameter(call), label), one(call, "dest", label)];
  const { id } = folderNamed(await readDirectory(call.engine), before);
  await call.engine.store.write.renameFolder({ id, name });
  return "OK";
}

/** A folder's mappings go with it. A reader app knows nothing of those, so the owner is told here. */
async function deleteFolder({ store }: Engine, { id, name }: Folder): Promise<void> {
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

export async function disableTag(call: Call): Promise<Answer> {
  const names = new Set(every(call, namingParameter(call), z.array(label).min(1, "is required")));
  const directory = await readDirectory(call.engine);
  for (const folder of [...names].map((name) => folderNamed(directory, name))) await deleteFolder(call.engine, folder);
  return "OK";
}

export async function unreadCount({ engine }: Call): Promise<Answer> {
  const [{ providers, folders }, tallies] = await Promise.all([
    readDirectory(engine),
    engine.store.read.unreadByProvider(),
  ]);
  const folderIds = new Map(providers.map(({ id, folderId }) => [id, folderId]));
  const line = (
    id: string,
    counted: typeof tallies,
  ): { id: string; count: number; newestItemTimestampUsec: string } => ({
    id,
    count: counted.reduce((sum, { unread }) => sum + unread, 0),
    newestItemTimestampUsec: microseconds(Math.max(0, ...counted.map(({ receivedAt }) => receivedAt.getTime()))),
  });
  const total = line(stateId("reading-list"), tallies);
  return {
    max: total.count,
    unreadcounts: [
      total,
      ...folders.map(({ id, name }) =>
        line(
          labelId(name),
          tallies.filter(({ providerId }) => folderIds.get(providerId) === id),
        ),
      ),
      ...tallies.map((tally) => line(feedId(tally.providerId), [tally])),
    ],
  };
}
