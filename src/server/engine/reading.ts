import type { ItemFilter } from "../store";
import type { Parts } from "./parts";

const STEP = 900;

/** `upTo` is the last item that the caller has seen, so that what arrived since stays unread. */
type Scope = ItemFilter & { upTo?: number; receivedBefore?: Date };

/** In small steps, so that other writes keep flowing. `undo` is good for a day. */
export async function markAllRead(
  { store }: Parts,
  { upTo = 2 ** 31 - 2, ...filter }: Scope,
): Promise<{ marked: number; undo: string }> {
  const undo = crypto.randomUUID();
  let marked = 0;
  for (let below: number | undefined = upTo + 1; below; ) {
    const ids: number[] = await store.read.unreadIds({ ...filter, below, limit: STEP });
    marked += await store.write.markItems({ ids, read: true, undo });
    below = ids[STEP - 1];
  }
  return { marked, undo };
}

export async function undoMarkAllRead({ store }: Parts, token: string): Promise<{ marked: number }> {
  for (let marked = 0; ; ) {
    const step = await store.write.undoMarkRead(token);
    if (step === undefined) return { marked };
    marked += step;
  }
}
