import { type ReactNode, useEffect, useRef } from "react";
import type { Topic } from "@/server/api/types";
import { useFormEdit } from "../api/edits";
import { failureMessage } from "../api/failure";
import { Button } from "./button";
import { Notice } from "./indicators";
import { onDemand } from "./on-demand";

/** A modal dialog. The code of its window, which includes Radix, is fetched when a dialog first opens. */
export const Dialog = onDemand(async () => (await import("./dialog-window")).DialogWindow);

type DialogFormProps = {
  submitLabel: string;
  danger?: boolean;
  /** The state of the mutation that submitting the form starts. */
  status: { isPending: boolean; error: unknown };
  /** An extra control for the left end of the footer. */
  aside?: ReactNode;
  onSubmit(): void;
  onCancel(): void;
  children: ReactNode;
};

/** A form for a dialog. The fields scroll, while the error and the buttons stay visible in the footer. */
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
  /** The text that explains what will be lost and what will be kept. */
  children: ReactNode;
};

/** Asks for confirmation before a destructive edit, and then sends the edit. */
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
