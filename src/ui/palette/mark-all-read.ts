import { toast } from "sonner";
import { api } from "../api/client";
import { failureMessage } from "../api/failure";
import { count } from "../kit/count";

const report = (error: unknown): unknown => toast.error(failureMessage(error));

/** Lists learn of the marks through the live stream. */
export function markAllRead(): void {
  api.items.markAllRead.mutate({}).then(({ marked, undo }) => {
    if (!marked) return toast("Nothing is unread");
    const action = { label: "Undo", onClick: () => api.items.undoMarkAllRead.mutate({ undo }).catch(report) };
    return toast(`Marked ${count(marked, "item")} as read`, { action, duration: 10_000 });
  }, report);
}
