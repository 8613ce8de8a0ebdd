import { toast } from "sonner";
import { failureMessage } from "./failure";

const UNDO_MS = 12_000;

export const reportFailure = (error: unknown): unknown => toast.error(failureMessage(error));

/** Says what was done, with a button that undoes it. */
export function toastWithUndo(message: string, undo: () => Promise<unknown>): void {
  toast(message, { action: { label: "Undo", onClick: () => undo().catch(reportFailure) }, duration: UNDO_MS });
}
