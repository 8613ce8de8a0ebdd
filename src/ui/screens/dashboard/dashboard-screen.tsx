"use client";

import { LayoutDashboard, PanelRight, Plus, SquarePen, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../../displays/lazy-display-dialog";
import { LazyOpmlDialog } from "../../import-export/lazy-dialogs";
import { Button, IconButton } from "../../kit/button";
import { onDemand } from "../../kit/on-demand";
import { Screen } from "../../kit/screen";
import { EmptyState, Loaded } from "../../kit/states";
import { MappingArea } from "../../mappings/drag-and-drop";
import type { MappingGraph } from "../../mappings/graph";
import { type ListedSource, SourcesHeading } from "../../mappings/sources";
import { Reader } from "../../reader/reader";
import { DashboardMenu, DashboardTabs } from "./dashboard-tabs";
import { GuideStrip, Welcome } from "./guide";
import { PanelGrid } from "./panel-grid";
import { type DashboardState, useDashboard } from "./use-dashboard";
import { useEntry } from "./use-entry";

const SourceList = onDemand<{ sources: ListedSource[]; onClose(): void }>(
  async () => (await import("../../mappings/source-list")).SourceList,
);

const EntryDialog = onDemand(async () => (await import("./entry-dialog")).EntryDialog);

export function DashboardScreen(): ReactNode {
  const dashboard = useDashboard();
  const { graph, tabs, current, guide, drawerOpen, setDrawerOpen } = dashboard;
  const [adding, setAdding] = useState(false);
  // This state is kept here and not in `Welcome`, which is unmounted as soon as the first feed is imported.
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

function ProviderDrawer({ sources, onClose }: { sources: ListedSource[]; onClose(): void }): ReactNode {
  return (
    <aside aria-label="Provider drawer" className="card flex shrink-0 animate-appear flex-col max-md:h-[45%] md:w-72">
      <SourcesHeading>
        <IconButton icon={X} label="Close the drawer" onClick={onClose} />
      </SourcesHeading>
      <SourceList sources={sources} onClose={onClose} />
      <p className="mt-auto border-t px-4 py-2.5 text-muted text-xs max-md:hidden">
        Drag a provider onto a panel, or click it and then choose a panel.
      </p>
    </aside>
  );
}

function QuickEntry({ graph }: { graph: MappingGraph }): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  const entry = useEntry(graph, close);
  return (
    <>
      <Button compact icon={SquarePen} onClick={() => setOpen(true)}>
        New entry
      </Button>
      {open && <EntryDialog entry={entry} onClose={close} />}
    </>
  );
}
