import { markAllRead } from "../../engine/reading";
import { chunks } from "../../model/chunks";
import { invalid } from "../../model/errors";
import { type Answer, type Call, every, one } from "./call";
import { folderNamed, providerNamed, readDirectory, subsetOf } from "./directory";
import { itemIds, stream, streams, time } from "./ids";

const STEP = 900;

type Marks = { read?: boolean; starred?: boolean };

/** What adding each state does. Removing it does the opposite. */
const EFFECTS = new Map<string, [keyof Marks, boolean]>([
  ["read", ["read", true]],
  ["kept-unread", ["read", false]],
  ["starred", ["starred", true]],
]);

/** Other tags are passed over: a client that is refused one sends it again for ever, and holds back the rest. */
function marksIn(call: Call): Marks {
  const [added, removed] = [every(call, "a", streams), every(call, "r", streams)];
  if (!added.length && !removed.length) throw invalid({ a: "is required, unless r is given" });
  const marks: Marks = {};
  for (const tag of [...added, ...removed]) {
    const effect = tag.kind === "state" && EFFECTS.get(tag.name);
    if (!effect) continue;
    const [mark, whenAdded] = effect;
    const value = added.includes(tag) === whenAdded;
    if (marks[mark] === !value) throw invalid({ a: `and r ask for items to be both ${mark} and un${mark}` });
    marks[mark] = value;
  }
  return marks;
}

export async function editTag(call: Call): Promise<Answer> {
  const [all, marks] = [every(call, "i", itemIds), marksIn(call)];
  for (const ids of chunks(all, STEP)) await call.engine.store.write.markItems({ ids, ...marks });
  return "OK";
}

export async function markAllAsRead(call: Call): Promise<Answer> {
  const { engine } = call;
  const [target, receivedBefore] = [one(call, "s", stream), one(call, "ts", time)];
  const directory = await readDirectory(engine);
  const { providerIds, read, starred } = subsetOf(directory, target);
  if (read || providerIds?.length === 0) return "OK";
  await markAllRead(engine, {
    provider: target.kind === "feed" ? providerNamed(directory, target.name).id : undefined,
    folder: target.kind === "label" ? folderNamed(directory, target.name).id : undefined,
    q: starred ? "is:starred" : undefined,
    receivedBefore,
  });
  return "OK";
}
