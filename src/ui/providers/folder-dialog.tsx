import { type ReactNode, useState } from "react";
import type { Folder } from "@/server/api/types";
import { api } from "../api/client";
import { fieldErrors } from "../api/failure";
import { useFormEdit } from "../api/use-edit";
import { TextField } from "../kit/controls";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";

export function FolderDialog({ folder, onClose }: { folder?: Folder; onClose(): void }): ReactNode {
  const [name, setName] = useState(folder?.name ?? "");
  const save = useFormEdit({
    send: () => (folder ? api.folders.update.mutate({ id: folder.id, name }) : api.folders.create.mutate({ name })),
    changes: ["folders"],
    onDone: onClose,
  });
  return (
    <Dialog title={folder ? "Rename the folder" : "New folder"} onClose={onClose}>
      <DialogForm submitLabel={folder ? "Save" : "Add"} status={save} onSubmit={() => save.mutate()} onCancel={onClose}>
        <TextField
          label="Name"
          help="Mapping a folder maps all of its providers, later ones too."
          value={name}
          error={fieldErrors(save.error).name}
          onChange={setName}
        />
      </DialogForm>
    </Dialog>
  );
}
