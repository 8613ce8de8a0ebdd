import { Folder as FolderIcon, Pencil, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Folder } from "@/server/api/types";
import { api } from "../api/client";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { Menu } from "../kit/menu";
import { FolderDialog } from "./folder-dialog";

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
          The folder’s mappings go with it. Its providers and their items are kept.
        </ConfirmDialog>
      )}
    </div>
  );
}
