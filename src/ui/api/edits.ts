import { type UseMutationResult, useMutation } from "@tanstack/react-query";
import { toast } from "sonner";
import type { Topic } from "@/server/api/types";
import { failureMessage } from "./failure";
import { refreshLists } from "./lists";

const UNDO_MS = 12_000;

export const reportFailure = (error: unknown): unknown => toast.error(failureMessage(error));

/** Says what was done, with a button that undoes it. */
export function toastWithUndo(message: string, undo: () => Promise<unknown>): void {
  toast(message, { action: { label: "Undo", onClick: () => undo().catch(reportFailure) }, duration: UNDO_MS });
}

type Edit<Input, Output> = {
  send(input: Input): Promise<Output>;
  /** The lists that are fetched again before the edit counts as done. */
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

/** An edit made in a form, which shows its own failure. */
export function useFormEdit<Input = void, Output = unknown>(
  edit: Edit<Input, Output>,
): UseMutationResult<Output, Error, Input> {
  return useListMutation(edit);
}

/** An edit made with one gesture. With no form to show its failure, a toast does. */
export function useEdit<Input = void, Output = unknown>(
  edit: Edit<Input, Output>,
): UseMutationResult<Output, Error, Input> {
  return useListMutation(edit, (error) => toast.error(failureMessage(error)));
}
