// The server-sent events of /api/v1/events. This file must import only types, because index.ts loads it at run time and
// must not load any schema.
import type { Item, Run } from "@/core";

/** The lists whose edits are announced by a `changed` event. */
export const TOPICS = [
  "plugins",
  "providers",
  "folders",
  "displays",
  "mappings",
  "dashboards",
  "preferences",
  "tokens",
  "logins",
  "trash",
  "backups",
] as const;

export type Topic = (typeof TOPICS)[number];

/** The data of each server-sent event, by the event's name. */
export type LiveEvents = {
  /** The first event of a stream. Its id is the cursor that the stream starts from. */
  ready: Record<string, never>;
  /** An item is new, or was restored from the trash. */
  item: Item & { displayIds: number[] };
  /** An item has changed. */
  update: Item & { displayIds: number[] };
  /**
   * These items have changed and do not match the filters of these displays, so the displays must stop showing them.
   */
  leave: { ids: number[]; displayIds: number[] };
  /** These items were deleted or purged. */
  remove: { ids: number[] };
  /** Several items were marked at once as read or unread, or as starred or not. */
  marked: { ids: number[]; read?: boolean; starred?: boolean };
  /** A run has changed its status or reported progress. */
  status: Run & { displayIds: number[] };
  /** These lists were edited, so the client should fetch them again. This event is not replayed after a reconnect. */
  changed: { topics: Topic[] };
  /** An alert for a toasts display. If an alert is sent twice, it has the same `id`. This event is not replayed. */
  toast: { id: string; displayId: number; title: string; body: string; itemId?: number };
  /** Sent every 20 seconds, so that proxies keep the stream open and the client can tell that it is alive. */
  heartbeat: Record<string, never>;
  /** The events that the client missed cannot be replayed, so it must fetch everything again. */
  reset: Record<string, never>;
};
