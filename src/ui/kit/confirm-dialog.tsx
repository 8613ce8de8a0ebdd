import type { ReactNode } from "react";
import type { Topic } from "@/server/api/types";
import { useFormEdit } from "../api/use-edit";
import { Dialog } from "./dialog";
import { DialogForm } from "./dialog-form";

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
