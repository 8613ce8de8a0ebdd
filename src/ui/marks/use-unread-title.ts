import { useEffect } from "react";
import { formatUnread } from "./unread-count";

/** Titles the page "(3) Name · InformationAggregator" while the caller is mounted. */
export function useUnreadTitle(name: string | undefined, unread: number): void {
  useEffect(() => {
    if (!name) return;
    const before = document.title;
    document.title = `${unread > 0 ? `(${formatUnread(unread)}) ` : ""}${name} · InformationAggregator`;
    const own = document.title;
    return () => {
      // The next screen may have set its own already.
      if (document.title === own) document.title = before;
    };
  }, [name, unread]);
}
