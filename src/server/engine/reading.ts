// "Mark all as read", and undoing it. Both work in small transactions, so that other writes are not held up.
import type { ItemFilter, Position } from "../store";
import type { EngineContext } from "./context";

const ITEMS_PER_STEP = 900;

type UnreadFilter = ItemFilter & {
  /** The id of the newest item that the caller has seen. Items that arrived after it stay unread. */
  upTo?: number;
  receivedBefore?: Date;
};

/** Returns how many items were marked, and a token for `undoMarkAllRead` that is valid for a day. */
export async function markAllRead(
  { store }: EngineContext,
  filter: UnreadFilter,
): Promise<{ marked: number; undo: string }> {
  const undo = crypto.randomUUID();
  let marked = 0;
  let after: Position | undefined;
  do {
    const unread = await store.read.unreadItems({ ...filter, after, limit: ITEMS_PER_STEP });
    marked += await store.write.markItems({ ids: unread.map(({ id }) => id), read: true, undo });
    after = unread[ITEMS_PER_STEP - 1];
  } while (after);
  return { marked, undo };
}

export async function undoMarkAllRead({ store }: EngineContext, token: string): Promise<{ marked: number }> {
  let marked = 0;
  for (;;) {
    const count = await store.write.undoMarkRead(token);
    if (count === undefined) return { marked };
    marked += count;
  }
}
