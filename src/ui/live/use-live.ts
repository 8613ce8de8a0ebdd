import { useEffect, useState } from "react";
import { api, queryClient } from "../api/client";
import { goToLogin } from "../login/login-address";
import { showToasts } from "../toasts/show-toasts";
import { shareStream } from "./share-stream";
import { syncLists } from "./sync-lists";
import { syncPanels } from "./sync-panels";
import { syncUnread } from "./sync-unread";

/** EventSource hides the status of a refusal, so an ended login looks like any other outage. */
async function leaveIfLoggedOut(): Promise<void> {
  const auth = await api.auth.state.query().catch(() => undefined);
  if (auth && auth.state !== "ready") goToLogin();
}

/** Feeds the live stream into the query cache, for as long as the caller is mounted. */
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
