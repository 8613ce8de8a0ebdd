import type { ItemFilter, Position } from "../store";
import type { EngineContext } from "./context";

const STEP = 900;

/** `upTo` is the last item that the caller has seen, so that what arrived since stays unread. */
type Scope = ItemFilter & { upTo?: number; receivedBefore?: Date };

/** In small steps, so that other writes keep flowing. `undo` is good for a day. */
export async function markAllRead({ store }: EngineContext, scope: Scope): Promise<{ marked: number; undo: string }> {
  const undo = crypto.randomUUID();
  let marked = 0;
  let after: Position | undefined;
  do {
    const unread = await store.read.unreadItems({ ...scope, after, limit: STEP });
    marked += await store.write.markItems({ ids: unread.map(({ id }) => id), read: true, undo });
    after = unread[STEP - 1];
  } while (after);
  return { marked, undo };
}

export async function undoMarkAllRead({ store }: EngineContext, token: string): Promise<{ marked: number }> {
  for (let marked = 0; ; ) {
    const step = await store.write.undoMarkRead(token);
    if (step === undefined) return { marked };
    marked += step;
  }
}
