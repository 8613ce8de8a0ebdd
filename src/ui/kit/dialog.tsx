import { type ReactNode, useEffect, useRef } from "react";
import type { Topic } from "@/server/api/types";
import { useFormEdit } from "../api/edits";
import { failureMessage } from "../api/failure";
import { Button } from "./button";
import { Notice } from "./indicators";
import { onDemand } from "./on-demand";

export const Dialog = onDemand(async () => (await import("./dialog-window")).DialogWindow);

type DialogFormProps = {
  submitLabel: string;
  danger?: boolean;
  /** The mutation that submitting starts. */
  status: { isPending: boolean; error: unknown };
  /** A control at the far end of the footer. */
  aside?: ReactNode;
  onSubmit(): void;
  onCancel(): void;
  children: ReactNode;
};

/** A dialog's scrolling body, above a footer that keeps the failure and the buttons in view. */
export function DialogForm(props: DialogFormProps): ReactNode {
  const { submitLabel, danger, status, aside, onSubmit, onCancel, children } = props;
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => form.current?.querySelector<HTMLElement>("input, textarea")?.focus(), []);
  useEffect(() => {
    if (status.error) form.current?.querySelector<HTMLElement>("[aria-invalid]")?.focus();
  }, [status.error]);

  return (
    <form
      ref={form}
      className="flex min-h-0 flex-col"
      onSubmit={(event) => {
        event.preventDefault();
        if (!status.isPending) onSubmit();
      }}
    >
      <div className="relative space-y-4 overflow-y-auto p-5">{children}</div>
      <div className="shrink-0 space-y-3 border-t px-5 pt-3 pb-[max(0.75rem,env(safe-area-inset-bottom))]">
        {status.error != null && (
          <Notice tone="bad" role="alert">
            {failureMessage(status.error)}
          </Notice>
        )}
        <div className="flex gap-2">
          {aside}
          <Button className="ml-auto" onClick={onCancel}>
            Cancel
          </Button>
          <Button type="submit" variant={danger ? "danger" : "primary"} busy={status.isPending}>
            {submitLabel}
          </Button>
        </div>
      </div>
    </form>
  );
}

type ConfirmDialogProps = {
  title: string;
  verb: string;
  send(): Promise<unknown>;
  changes: Topic[];
  onClose(): void;
  /** What will be lost, and what will be kept. */
  children: ReactNode;
};

/** Asks before an edit that takes something away. */
export function ConfirmDialog({ title, verb, send, changes, onClose, children }: ConfirmDialogProps): ReactNode {
  const edit = useFormEdit({ send, changes, onDone: onClose });
  return (
    <Dialog title={title} onClose={onClose}>
      <DialogForm danger submitLabel={verb} status={edit} onSubmit={() => edit.mutate()} onCancel={onClose}>
        <p className="text-muted">{children}</p>
      </DialogForm>
    </Dialog>
  );
}
