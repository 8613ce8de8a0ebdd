import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import { api } from "../api/client";
import { fieldErrors } from "../api/failure";
import { useFormEdit } from "../api/use-edit";
import { TextField } from "../kit/controls";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";

export function PasswordDialog({ onClose }: { onClose(): void }): ReactNode {
  const [current, setCurrent] = useState("");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const change = useFormEdit({
    async send() {
      if (password !== repeated) throw new Error("The two new passwords differ.");
      await api.auth.changePassword.mutate({ current, password });
    },
    changes: ["logins"],
    onDone() {
      toast("The password is changed");
      onClose();
    },
  });
  const errors = fieldErrors(change.error);
  const field = { type: "password", required: true, autoComplete: "new-password" };

  return (
    <Dialog title="Change password" onClose={onClose}>
      <DialogForm submitLabel="Change" status={change} onSubmit={() => change.mutate()} onCancel={onClose}>
        <TextField
          {...field}
          autoComplete="current-password"
          label="Current password"
          error={errors.current}
          value={current}
          onChange={setCurrent}
        />
        <TextField
          {...field}
          label="New password"
          help="At least 8 characters. Every other login ends; tokens keep working."
          error={errors.password}
          value={password}
          onChange={setPassword}
        />
        <TextField {...field} label="Repeat it" value={repeated} onChange={setRepeated} />
      </DialogForm>
    </Dialog>
  );
}
