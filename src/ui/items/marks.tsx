// Marks are an item's read and starred flags. This file sets them, and shows unread counts.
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

/**
 * Returns a function that marks an item and the other copies of its story. The update is optimistic: it shows
 * immediately, and is rolled back if the request fails.
 */
export function useMark(): (item: ListedItem, marks: Marks) => void {
  const { mutate } = useMutation({
    // Mutations in one scope run one at a time, so two quick key presses reach the server in order.
    scope: { id: "marks" },
    mutationFn: ({ ids, marks }: Marking) => api.items.mark.mutate({ ids, ...marks }),
    onError(error, { item, ids, marks }) {
      markEverywhere(ids, {
        ...("read" in marks && { read: item.read }),
        ...("starred" in marks && { starred: item.starred }),
      });
      toast.error(`The item could not be marked. ${failureMessage(error)}`);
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

/**
 * Marks all items, or those of one display, as read and offers an Undo. Items with an id above `upTo` are left unread.
 * The live stream updates the rows and the counts.
 */
export function markAllRead(scope: { display?: number; upTo?: number } = {}): void {
  api.items.markAllRead.mutate(scope).then(({ marked, undo }) => {
    if (!marked) return toast("Nothing is unread");
    return toastWithUndo(`Marked ${count(marked, "item")} as read`, () => api.items.undoMarkAllRead.mutate({ undo }));
  }, reportFailure);
}

/**
 * Returns the unread counts, or undefined until they have loaded. `live/use-live.ts` refetches them after each event
 * that can change them.
 */
export function useUnread(): UnreadCounts | undefined {
  return useQuery(trpc.items.unread.queryOptions(undefined, { staleTime: Infinity })).data;
}

/** Caps the count at "999+", because the server stops counting a filtered panel's items at 1,000. */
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

/** Sets the page title to "(3) Name · InformationAggregator", where 3 is `unread`, while the caller is mounted. */
export function useUnreadTitle(name: string | undefined, unread: number): void {
  useEffect(() => {
    if (!name) return;
    const before = document.title;
    document.title = `${unread > 0 ? `(${formatUnread(unread)}) ` : ""}${name} · InformationAggregator`;
    const own = document.title;
    return () => {
      // Restore the previous title, unless the next screen has already set its own.
      if (document.title === own) document.title = before;
    };
  }, [name, unread]);
}
