import { useEffect, useState } from "react";
import { api, goToLogin, queryClient, trpc } from "../api/client";
import { showToasts } from "./alert-toasts";
import { createCacheQueue } from "./cache-queue";
import type { StreamMessage } from "./open-stream";
import { shareStream } from "./share-stream";
import { syncLists } from "./sync-lists";
import { syncPanels } from "./sync-panels";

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

/**
 * Returns a stream listener that refetches the unread counts after any event that can change them. The first refetch is
 * immediate, and further ones are throttled.
 */
function syncUnread(signal: AbortSignal): (message: StreamMessage) => void {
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

/**
 * Goes to the login page if the login has ended. It has to ask the server, because EventSource hides the HTTP status,
 * so a 401 looks like any other outage.
 */
async function leaveIfLoggedOut(): Promise<void> {
  const auth = await api.auth.state.query().catch(() => undefined);
  if (auth && auth.state !== "ready") goToLogin();
}

/** Applies the live stream to the query cache while the caller is mounted. `lost` is true while it is reconnecting. */
export function useLive(): { lost: boolean } {
  const [lost, setLost] = useState(false);

  useEffect(() => {
    const mounted = new AbortController();
    const listeners = [syncPanels(mounted.signal), syncLists(mounted.signal), syncUnread(mounted.signal), showToasts];
    shareStream((message) => {
      if (message.type === "connected") {
        setLost(false);
        void queryClient.invalidateQueries({ predicate: (query) => query.state.status === "error" });
      }
      if (message.type === "lost") {
        setLost(true);
        void leaveIfLoggedOut();
      }
      for (const listener of listeners) listener(message);
    }, mounted.signal);
    return () => mounted.abort();
  }, []);

  return { lost };
}
