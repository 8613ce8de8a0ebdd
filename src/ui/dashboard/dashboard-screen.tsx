"use client";

import { LayoutDashboard, PanelRight, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { QuickEntry } from "../entry/quick-entry";
import { LazyOpmlDialog } from "../import/lazy-dialogs";
import { Button } from "../kit/button";
import { Screen } from "../kit/screen";
import { EmptyState, Loaded } from "../kit/states";
import { Reader } from "../reader/reader";
import { MappingArea } from "../routing/routing-area";
import { PanelGrid } from "./grid/panel-grid";
import { GuideStrip } from "./guide";
import { ProviderDrawer } from "./provider-drawer";
import { DashboardMenu } from "./tabs/dashboard-menu";
import { DashboardTabs } from "./tabs/dashboard-tabs";
import { type DashboardState, useDashboard } from "./use-board";
import { Welcome } from "./welcome";

export function DashboardScreen(): ReactNode {
  const dashboard = useDashboard();
  const { graph, tabs, current, guide, drawerOpen, setDrawerOpen } = dashboard;
  const [adding, setAdding] = useState(false);
  // Held here, since the first feed to be imported takes the welcome away.
  const [importing, setImporting] = useState(false);

  const heading = current ? (
    <>
      <DashboardTabs tabs={tabs} current={current} />
      <DashboardMenu current={current} all={tabs} />
    </>
  ) : (
    <span />
  );
  const actions = current && (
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
      <QuickEntry graph={graph} />
    </>
  );
  return (
    <Screen wide title={current?.name ?? "Dashboard"} heading={heading} actions={actions}>
      <Loaded queries={dashboard.queries}>
        <MappingArea>
          {(guide.step === "drag" || guide.step === "watch") && (
            <GuideStrip step={guide.step} onDismiss={guide.dismiss} />
          )}
          <div className="flex min-h-0 flex-1 gap-3 max-md:flex-col">
            <Panels dashboard={dashboard} onAdd={() => setAdding(true)} onImport={() => setImporting(true)} />
            {drawerOpen && <ProviderDrawer sources={graph.sources} onClose={() => setDrawerOpen(false)} />}
          </div>
        </MappingArea>
      </Loaded>
      {adding && (
        <LazyDisplayDialog
          panelsOnly
          dashboardId={current?.id}
          onSaved={() => setDrawerOpen(true)}
          onClose={() => setAdding(false)}
        />
      )}
      {importing && <LazyOpmlDialog onClose={() => setImporting(false)} />}
      <Reader />
    </Screen>
  );
}

function Panels({
  dashboard,
  onAdd,
  onImport,
}: {
  dashboard: DashboardState;
  onAdd(): void;
  onImport(): void;
}): ReactNode {
  const { current, guide, panels } = dashboard;
  if (!current) return null;
  if (guide.step === "paste") return <Welcome dashboardId={current.id} onImport={onImport} />;
  if (panels.length > 0) return <PanelGrid key={current.id} dashboard={dashboard} dashboardId={current.id} />;
  const add = (
    <Button variant="primary" icon={Plus} onClick={onAdd}>
      Add a panel
    </Button>
  );
  return (
    <div className="flex min-w-0 flex-1 rounded-xl border border-edge border-dashed">
      <EmptyState icon={LayoutDashboard} title="No panels yet" action={add}>
        A panel shows the items of whichever providers you drag onto it.
      </EmptyState>
    </div>
  );
}
