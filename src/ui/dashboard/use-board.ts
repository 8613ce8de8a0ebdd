import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Dashboard, Display } from "@/server/api/types";
import { useDashboards } from "../api/lists";
import { useUnread } from "../marks/use-unread";
import { useUnreadTitle } from "../marks/use-unread-title";
import { countsUnread } from "../panels/counts-unread";
import { type Routes, useRoutes } from "../routing/use-routes";
import { useChosenId } from "./tabs/address";
import { unreadOn } from "./unread-on";
import { type Guide, useGuide } from "./use-guide";

export type Tab = Dashboard & { unread: number };

/** The dashboard that is open, and what surrounds it. */
export type Board = {
  routes: Routes;
  queries: UseQueryResult[];
  tabs: Tab[];
  /** There is one once all has loaded. */
  current: Tab | undefined;
  panels: Display[];
  unreadIn(panel: Display): number;
  guide: Guide;
  drawerOpen: boolean;
  setDrawerOpen(open: boolean): void;
};

export function useBoard(): Board {
  const routes = useRoutes();
  const dashboards = useDashboards();
  const counts = useUnread();
  const queries = [...routes.queries, dashboards];
  const loaded = queries.every((query) => query.data);

  const panelsOn = (id?: number): Display[] =>
    routes.displays.filter((display) => display.panel && display.dashboardId === id);
  const tabs = (dashboards.data ?? []).map((dashboard) => ({
    ...dashboard,
    unread: counts ? unreadOn(panelsOn(dashboard.id).filter(countsUnread), routes, counts) : 0,
  }));
  const chosenId = useChosenId();
  const current = loaded ? (tabs.find(({ id }) => id === chosenId) ?? tabs[0]) : undefined;
  useUnreadTitle(current?.name, current?.unread ?? 0);
  const unreadIn = (panel: Display): number => (countsUnread(panel) && counts?.displays[panel.id]) || 0;

  const guide = useGuide(routes, loaded);
  const [chosen, setDrawerOpen] = useState<boolean>();
  const drawerOpen = chosen ?? (guide.step === "drag" || guide.step === "watch");
  return { routes, queries, tabs, current, panels: panelsOn(current?.id), unreadIn, guide, drawerOpen, setDrawerOpen };
}
