import { type ReactNode, useState } from "react";
import type { Dashboard } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { fieldErrors } from "../../api/failure";
import { Dialog, DialogForm } from "../../kit/dialog";
import { TextField } from "../../kit/fields";
import { openDashboard } from "../../kit/url-state";

/** Renames `dashboard`. Without one, it adds a new dashboard and opens it. */
export function NameDialog({ dashboard, onClose }: { dashboard?: Dashboard; onClose(): void }): ReactNode {
  const [name, setName] = useState(dashboard?.name ?? "");
  const save = useFormEdit({
    send: () =>
      dashboard ? api.dashboards.update.mutate({ id: dashboard.id, name }) : api.dashboards.create.mutate({ name }),
    changes: ["dashboards"],
    onDone({ id }) {
      if (!dashboard) openDashboard(id);
      onClose();
    },
  });
  return (
    <Dialog title={dashboard ? `Rename ${dashboard.name}` : "Add a dashboard"} onClose={onClose}>
      <DialogForm
        submitLabel={dashboard ? "Save" : "Add"}
        status={save}
        onSubmit={() => save.mutate()}
        onCancel={onClose}
      >
        <TextField required label="Name" value={name} error={fieldErrors(save.error).name} onChange={setName} />
      </DialogForm>
    </Dialog>
  );
}
