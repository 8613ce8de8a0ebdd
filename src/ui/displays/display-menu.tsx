import { ArrowRight, Pencil, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Dashboard, Display } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/edits";
import { useDashboards } from "../api/lists";
import { ConfirmDialog } from "../kit/dialog";
import { Menu } from "../kit/menu";
import { count } from "../kit/text";
import { forgetDevice } from "../push/this-device";
import { LazyDisplayDialog } from "./lazy-display-dialog";

export function DisplayMenu({ display }: { display: Display }): ReactNode {
  const [dialog, setDialog] = useState<"edit" | "remove">();
  const close = (): void => setDialog(undefined);
  const elsewhere = useDashboards().data?.filter(({ id }) => display.panel && id !== display.dashboardId) ?? [];
  const move = useEdit({
    send: (to: Dashboard) => api.displays.update.mutate({ id: display.id, dashboardId: to.id }),
    changes: ["displays"],
    onDone: (_, to) => toast(`Moved ${display.name} to ${to.name}`),
  });

  async function remove(): Promise<void> {
    await api.displays.delete.mutate({ id: display.id });
    await forgetDevice(display);
  }

  return (
    <>
      <Menu
        label={`Options for ${display.name}`}
        entries={[
          { label: "Rename or edit", icon: Pencil, onSelect: () => setDialog("edit") },
          ...elsewhere.map((to) => ({
            label: `Move to ${to.name}`,
            icon: ArrowRight,
            onSelect: () => move.mutate(to),
          })),
          { label: "Remove", icon: Trash2, danger: true, onSelect: () => setDialog("remove") },
        ]}
      />
      {dialog === "edit" && <LazyDisplayDialog display={display} onClose={close} />}
      {dialog === "remove" && (
        <ConfirmDialog
          title={`Remove ${display.name}?`}
          verb="Remove"
          send={remove}
          changes={["displays", "mappings"]}
          onClose={close}
        >
          Its mappings are removed too. Providers and their items are kept.
          {display.backlog > 0 && ` ${count(display.backlog, "item")} waiting to be sent to it will not be delivered.`}
        </ConfirmDialog>
      )}
    </>
  );
}
