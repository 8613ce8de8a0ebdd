"use client";

import { LayoutDashboard, PanelRight, Plus } from "lucide-react";
import { type ReactNode, Suspense, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { QuickEntry } from "../entry/quick-entry";
import { Button } from "../kit/button";
import { Screen } from "../kit/screen";
import { EmptyState, Loaded } from "../kit/states";
import { Reader } from "../reader/reader";
import { RoutingArea } from "../routing/routing-area";
import { GuideStrip } from "./guide";
import { PanelGrid } from "./panel-grid";
import { ProviderDrawer } from "./provider-drawer";
import { type Dashboard, useDashboard } from "./use-dashboard";
import { Welcome } from "./welcome";

export function DashboardScreen(): ReactNode {
  const dashboard = useDashboard();
  const { routes, guide, drawerOpen, setDrawerOpen } = dashboard;
  const [adding, setAdding] = useState(false);

  const actions = dashboard.loaded && (
    <>
      <Button compact variant="ghost" icon={Plus} onClick={() => setAdding(true)}>
        Add panel
      </Button>
      <Button
        compact
        variant="ghost"
        icon={PanelRight}
        aria-expanded={drawerOpen}
        onClick={() => setDrawerOpen(!drawerOpen)}
      >
        Providers
      </Button>
      <QuickEntry routes={routes} />
    </>
  );

  return (
    <Screen wide title="Dashboard" actions={actions}>
      <Loaded queries={routes.queries}>
        <RoutingArea>
          {(guide.step === "drag" || guide.step === "watch") && (
            <GuideStrip step={guide.step} onDismiss={guide.dismiss} />
          )}
          <div className="flex min-h-0 flex-1 gap-3 max-md:flex-col">
            {guide.step === "paste" ? <Welcome /> : <Panels dashboard={dashboard} onAdd={() => setAdding(true)} />}
            {drawerOpen && <ProviderDrawer sources={routes.sources} onClose={() => setDrawerOpen(false)} />}
          </div>
        </RoutingArea>
      </Loaded>
      {adding && <LazyDisplayDialog panelsOnly onSaved={() => setDrawerOpen(true)} onClose={() => setAdding(false)} />}
      <Suspense>
        <Reader />
      </Suspense>
    </Screen>
  );
}

function Panels({ dashboard, onAdd }: { dashboard: Dashboard; onAdd(): void }): ReactNode {
  if (dashboard.panels.length === 0) {
    const add = (
      <Button variant="primary" icon={Plus} onClick={onAdd}>
        Add a panel
      </Button>
    );
    return (
      <EmptyState icon={LayoutDashboard} title="No panels yet" action={add}>
        A panel shows the items of whichever providers you drag onto it.
      </EmptyState>
    );
  }
  return <PanelGrid dashboard={dashboard} />;
}
