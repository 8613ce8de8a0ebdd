import { toast } from "sonner";
import { api } from "../api/client";
import { failureMessage } from "../api/failure";
import { count } from "../kit/count";

const UNDO_MS = 12_000;

const report = (error: unknown): unknown => toast.error(failureMessage(error));

/** Marks one display's items or all of them, and offers to undo it. Rows and counts learn of it through the stream. */
export function markAllRead(scope: { display?: number; upTo?: number } = {}): void {
  api.items.markAllRead.mutate(scope).then(({ marked, undo }) => {
    if (!marked) return toast("Nothing is unread");
    const action = { label: "Undo", onClick: () => api.items.undoMarkAllRead.mutate({ undo }).catch(report) };
    return toast(`Marked ${count(marked, "item")} as read`, { action, duration: UNDO_MS });
  }, report);
}
