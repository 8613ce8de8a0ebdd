import clsx from "clsx";
import type { ReactNode } from "react";
import { onPlainClick } from "../../kit/address";
import { UnreadCount } from "../../marks/unread-count";
import { revealTab } from "../grid/panel-tabs";
import type { DashboardTab } from "../use-board";
import { dashboardUrl, openDashboard } from "./address";

export function DashboardTabs({ tabs, current }: { tabs: DashboardTab[]; current: DashboardTab }): ReactNode {
  return (
    <ul aria-label="Dashboards" className="relative -ml-1 flex min-w-0 gap-1 overflow-x-auto [scrollbar-width:none]">
      {tabs.map(({ id, name, unread }) => (
        <li key={id} ref={id === current.id ? revealTab : undefined} className="shrink-0">
          <a
            href={dashboardUrl(id)}
            aria-current={id === current.id ? "page" : undefined}
            onClick={onPlainClick(() => id !== current.id && openDashboard(id))}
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
