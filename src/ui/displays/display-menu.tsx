import { Pencil, RefreshCw, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { count } from "../kit/count";
import { Menu } from "../kit/menu";
import { LazyDisplayDialog } from "./lazy-display-dialog";

export function DisplayMenu({ display }: { display: Display }): ReactNode {
  const [dialog, setDialog] = useState<"edit" | "remove">();
  const close = (): void => setDialog(undefined);
  const retry = useEdit({ send: () => api.displays.retry.mutate({ id: display.id }), changes: ["displays"] });
  const stuck = !!display.lastError || display.setAside > 0;
  return (
    <>
      <Menu
        label={`Options for ${display.name}`}
        entries={[
          { label: "Rename or edit", icon: Pencil, onSelect: () => setDialog("edit") },
          stuck && { label: "Retry now", icon: RefreshCw, onSelect: () => retry.mutate() },
          { label: "Remove", icon: Trash2, danger: true, onSelect: () => setDialog("remove") },
        ]}
      />
      {dialog === "edit" && <LazyDisplayDialog display={display} onClose={close} />}
      {dialog === "remove" && (
        <ConfirmDialog
          title={`Remove ${display.name}?`}
          verb="Remove"
          send={() => api.displays.delete.mutate({ id: display.id })}
          changes={["displays", "mappings"]}
          onClose={close}
        >
          Its mappings go with it. Providers and their items are kept.
          {display.backlog > 0 && ` ${count(display.backlog, "item")} still owed to it will not be delivered.`}
        </ConfirmDialog>
      )}
    </>
  );
}
