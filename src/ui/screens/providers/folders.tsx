import { Folder as FolderIcon, Pencil, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Folder } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { fieldErrors } from "../../api/failure";
import { ConfirmDialog, Dialog, DialogForm } from "../../kit/dialog";
import { TextField } from "../../kit/fields";
import { Menu } from "../../kit/menu";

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
          help="Mapping a folder maps all of its providers, including those that you add later."
          value={name}
          error={fieldErrors(save.error).name}
          onChange={setName}
        />
      </DialogForm>
    </Dialog>
  );
}

export function FolderRow({ folder, size }: { folder: Folder; size: number }): ReactNode {
  const [dialog, setDialog] = useState<"rename" | "delete">();
  const close = (): void => setDialog(undefined);
  return (
    <div className="flex h-9 items-center gap-2 border-b bg-canvas/60 pr-2 pl-6">
      <FolderIcon className="mr-3 text-muted" />
      <h2 className="truncate font-medium">{folder.name}</h2>
      <span className="mr-auto text-muted text-xs tabular-nums">{size}</span>
      <Menu
        label={`Options for the folder ${folder.name}`}
        entries={[
          { label: "Rename", icon: Pencil, onSelect: () => setDialog("rename") },
          { label: "Delete", icon: Trash2, danger: true, onSelect: () => setDialog("delete") },
        ]}
      />
      {dialog === "rename" && <FolderDialog folder={folder} onClose={close} />}
      {dialog === "delete" && (
        <ConfirmDialog
          title={`Delete the folder ${folder.name}?`}
          verb="Delete"
          send={() => api.folders.delete.mutate({ id: folder.id })}
          changes={["folders", "providers", "mappings"]}
          onClose={close}
        >
          The folder’s mappings are deleted too. Its providers and their items are kept.
        </ConfirmDialog>
      )}
    </div>
  );
}
