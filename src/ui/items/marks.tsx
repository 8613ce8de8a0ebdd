import { useMutation, useQuery } from "@tanstack/react-query";
import clsx from "clsx";
import { type ReactNode, useCallback, useEffect } from "react";
import { toast } from "sonner";
import type { ListedItem, UnreadCounts } from "@/server/api/types";
import { api, trpc } from "../api/client";
import { reportFailure, toastWithUndo } from "../api/edits";
import { failureMessage } from "../api/failure";
import { count } from "../kit/text";
import { copiesOf, type Marks, markEverywhere } from "./item-cache";

type Marking = { item: ListedItem; ids: number[]; marks: Marks };

/** Marks an item and the other copies of its story. It shows at once, and is taken back if the server refuses. */
export function useMark(): (item: ListedItem, marks: Marks) => void {
  const { mutate } = useMutation({
    // One at a time, so that two quick presses reach the server in their order.
    scope: { id: "marks" },
    mutationFn: ({ ids, marks }: Marking) => api.items.mark.mutate({ ids, ...marks }),
    onError(error, { item, ids, marks }) {
      markEverywhere(ids, {
        ...("read" in marks && { read: item.read }),
        ...("starred" in marks && { starred: item.starred }),
      });
      toast.error(`That was not marked. ${failureMessage(error)}`);
    },
  });
  return useCallback(
    (item, marks) => {
      const ids = copiesOf(item);
      markEverywhere(ids, marks);
      mutate({ item, ids, marks });
    },
    [mutate],
  );
}

/** Marks one display's items or all of them, and offers to undo it. Rows and counts learn of it through the stream. */
export function markAllRead(scope: { display?: number; upTo?: number } = {}): void {
  api.items.markAllRead.mutate(scope).then(({ marked, undo }) => {
    if (!marked) return toast("Nothing is unread");
    return toastWithUndo(`Marked ${count(marked, "item")} as read`, () => api.items.undoMarkAllRead.mutate({ undo }));
  }, reportFailure);
}

/** The live stream says when the counts are out of date. Without them, nothing is shown in their place. */
export function useUnread(): UnreadCounts | undefined {
  return useQuery(trpc.items.unread.queryOptions(undefined, { staleTime: Infinity })).data;
}

/** The server stops counting a filtered panel at 1,000. */
const formatUnread = (unread: number): string => (unread > 999 ? "999+" : String(unread));

export function UnreadCount({ unread, className }: { unread: number; className?: string }): ReactNode {
  if (unread === 0) return null;
  return (
    <span className={clsx("relative shrink-0 font-medium text-xs tabular-nums", className)}>
      {formatUnread(unread)}
      <span className="sr-only"> unread</span>
    </span>
  );
}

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
