import { trpc } from "../api/client";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./messages";

const UNREAD_THROTTLE_MS = { shown: 1000, hidden: 5000 };
const EVENTS_THAT_CHANGE_COUNTS: StreamMessage["type"][] = [
  "item",
  "update",
  "marked",
  "remove",
  "changed",
  "connected",
  "reset",
];

/** Fetches the unread counts again after whatever can change them: at once, and then at a pace through a burst. */
export function syncUnread(signal: AbortSignal): (message: StreamMessage) => void {
  const counts = createCacheQueue((data) => data, signal);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let due = false;

  function refresh(): void {
    timer = undefined;
    if (!due) return;
    due = false;
    counts.refetch(trpc.items.unread.pathKey());
    timer = setTimeout(refresh, UNREAD_THROTTLE_MS[document.hidden ? "hidden" : "shown"]);
  }

  signal.addEventListener("abort", () => clearTimeout(timer));
  return ({ type }) => {
    if (!EVENTS_THAT_CHANGE_COUNTS.includes(type)) return;
    due = true;
    if (!timer) refresh();
  };
}
