import { useState } from "react";
import type { Display } from "@/server/api/types";
import { type Routes, useRoutes } from "../routing/use-routes";
import { type Guide, useGuide } from "./use-guide";

export type Dashboard = {
  routes: Routes;
  loaded: boolean;
  panels: Display[];
  guide: Guide;
  drawerOpen: boolean;
  setDrawerOpen(open: boolean): void;
};

export function useDashboard(): Dashboard {
  const routes = useRoutes();
  const loaded = routes.queries.every((query) => query.data);
  const panels = routes.displays.filter((display) => display.panel);
  const guide = useGuide(routes, loaded);
  const [chosen, setDrawerOpen] = useState<boolean>();
  const drawerOpen = chosen ?? (guide.step === "drag" || guide.step === "watch");
  return { routes, loaded, panels, guide, drawerOpen, setDrawerOpen };
}
