import { ChevronDown, Pencil, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Dashboard } from "@/server/api/types";
import { api } from "../../api/client";
import { ConfirmDialog } from "../../kit/confirm-dialog";
import { Menu } from "../../kit/menu";
import { onDemand } from "../../kit/on-demand";

const NameDialog = onDemand(async () => (await import("./name-dialog")).NameDialog);

export function DashboardMenu({ current, all }: { current: Dashboard; all: Dashboard[] }): ReactNode {
  // Which dashboard a dialog is about is fixed as it opens: another tab may delete the current one meanwhile.
  const [dialog, setDialog] = useState<{ to: "add" | "rename" | "delete"; about: Dashboard }>();
  const close = (): void => setDialog(undefined);
  const openDialog = (to: "add" | "rename" | "delete") => (): void => setDialog({ to, about: current });
  return (
    <>
      <Menu
        label="Dashboard options"
        icon={ChevronDown}
        entries={[
          { label: "Add a dashboard", icon: Plus, onSelect: openDialog("add") },
          { label: "Rename", icon: Pencil, onSelect: openDialog("rename") },
          all.length > 1 && { label: "Delete", icon: Trash2, danger: true, onSelect: openDialog("delete") },
        ]}
      />
      {dialog?.to === "add" && <NameDialog onClose={close} />}
      {dialog?.to === "rename" && <NameDialog dashboard={dialog.about} onClose={close} />}
      {dialog?.to === "delete" && (
        <ConfirmDialog
          title={`Delete ${dialog.about.name}?`}
          verb="Delete"
          send={() => api.dashboards.delete.mutate({ id: dialog.about.id })}
          changes={["dashboards", "displays"]}
          onClose={close}
        >
          Its panels move to {all.find(({ id }) => id !== dialog.about.id)?.name}. Its layout is lost.
        </ConfirmDialog>
      )}
    </>
  );
}
