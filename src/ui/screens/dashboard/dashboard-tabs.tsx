import clsx from "clsx";
import { ChevronDown, Pencil, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Dashboard } from "@/server/api/types";
import { api } from "../../api/client";
import { UnreadCount } from "../../items/marks";
import { ConfirmDialog } from "../../kit/dialog";
import { Menu } from "../../kit/menu";
import { onDemand } from "../../kit/on-demand";
import { dashboardUrl, onPlainClick, openDashboard } from "../../kit/url-state";
import { revealTab } from "./panel-grid";
import type { DashboardTab } from "./use-dashboard";

const NameDialog = onDemand(async () => (await import("./name-dialog")).NameDialog);

export function DashboardTabs({ tabs, current }: { tabs: DashboardTab[]; current: DashboardTab }): ReactNode {
  return (
    <ul aria-label="Dashboards" className="relative -ml-1 flex min-w-0 gap-1 overflow-x-auto [scrollbar-width:none]">
      {tabs.map(({ id, name, unread }) => (
        <li key={id} ref={id === current.id ? revealTab : undefined} className="shrink-0">
          <a
            href={dashboardUrl(id)}
            aria-current={id === current.id ? "page" : undefined}
            onClick={onPlainClick(() => {
              if (id !== current.id) openDashboard(id);
            })}
            className={clsx(
              "flex items-baseline gap-1.5 rounded-lg px-2 py-1 text-lg tracking-tight -outline-offset-2",
              id === current.id ? "font-semibold" : "text-muted hover:text-ink",
            )}
          >
            <span className="max-w-48 truncate">{name}</span>
            <UnreadCount unread={unread} className={clsx("tracking-normal", id === current.id && "text-accent")} />
          </a>
        </li>
      ))}
    </ul>
  );
}

export function DashboardMenu({ current, all }: { current: Dashboard; all: Dashboard[] }): ReactNode {
  // A dialog keeps the dashboard that it was opened for, because another browser tab may delete the current one.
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
