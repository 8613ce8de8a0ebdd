// Hooks for mutations that refresh the affected lists, and the toasts that report a failure or offer an Undo.
import { type UseMutationResult, useMutation } from "@tanstack/react-query";
import { toast } from "sonner";
import type { Topic } from "@/server/api/types";
import { failureMessage } from "./failure";
import { refreshLists } from "./lists";

const UNDO_MS = 12_000;

export const reportFailure = (error: unknown): unknown => toast.error(failureMessage(error));

/** Shows a toast with an Undo button. If undoing fails, another toast reports the error. */
export function toastWithUndo(message: string, undo: () => Promise<unknown>): void {
  toast(message, { action: { label: "Undo", onClick: () => undo().catch(reportFailure) }, duration: UNDO_MS });
}

type Edit<Input, Output> = {
  send(input: Input): Promise<Output>;
  /** The lists that the edit affects. They are refetched before `onDone` is called. */
  changes: Topic[];
  onDone?(output: Output, input: Input): void;
};

function useListMutation<Input, Output>(
  { send, changes, onDone }: Edit<Input, Output>,
  onError?: (error: Error) => void,
): UseMutationResult<Output, Error, Input> {
  return useMutation({
    mutationFn: (input: Input) => send(input),
    onError,
    async onSuccess(output, input) {
      await refreshLists(changes);
      onDone?.(output, input);
    },
  });
}

/** A mutation for a form. It does not report errors, because the form shows them. */
export function useFormEdit<Input = void, Output = unknown>(
  edit: Edit<Input, Output>,
): UseMutationResult<Output, Error, Input> {
  return useListMutation(edit);
}

/** A mutation for a button or a menu entry. There is no form to show an error, so a toast shows it. */
export function useEdit<Input = void, Output = unknown>(
  edit: Edit<Input, Output>,
): UseMutationResult<Output, Error, Input> {
  return useListMutation(edit, reportFailure);
}
