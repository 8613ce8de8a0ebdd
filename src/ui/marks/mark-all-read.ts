import { toast } from "sonner";
import { api } from "../api/client";
import { reportFailure, toastWithUndo } from "../api/undo";
import { count } from "../kit/count";

/** Marks one display's items or all of them, and offers to undo it. Rows and counts learn of it through the stream. */
export function markAllRead(scope: { display?: number; upTo?: number } = {}): void {
  api.items.markAllRead.mutate(scope).then(({ marked, undo }) => {
    if (!marked) return toast("Nothing is unread");
    return toastWithUndo(`Marked ${count(marked, "item")} as read`, () => api.items.undoMarkAllRead.mutate({ undo }));
  }, reportFailure);
}
