import clsx from "clsx";
import { type ReactNode, type RefObject, useCallback, useRef, useState } from "react";
import type { Display } from "@/server/api/types";
import { UnreadCount } from "../../items/marks";
import { Panel } from "../../panels/panel";
import { GridCell, Grip, useArranging } from "./arranging";
import type { DashboardState } from "./use-dashboard";

/**
 * Returns the panels in the order in which they first appeared, so that React never moves a panel's DOM element. Moving
 * it would reload a third-party panel's iframe.
 */
function useDocumentOrder(panels: Display[]): Display[] {
  const [ids, setIds] = useState(() => panels.map(({ id }) => id));
  const added = panels.filter(({ id }) => !ids.includes(id));
  if (added.length > 0) setIds([...ids, ...added.map(({ id }) => id)]);
  return ids.flatMap((id) => panels.find((panel) => panel.id === id) ?? []);
}

type Pager = { ref: RefObject<HTMLDivElement | null>; page: number; onScroll(): void; turnTo(panelId: number): void };

/** Tracks which panel is visible on a phone, where the panels are pages in a row that scrolls sideways. */
function usePager(): Pager {
  const ref = useRef<HTMLDivElement>(null);
  const [page, setPage] = useState(0);
  return {
    ref,
    page,
    onScroll(): void {
      const row = ref.current;
      if (row) setPage(Math.round((row.scrollLeft / row.scrollWidth) * row.childElementCount));
    },
    turnTo(panelId): void {
      ref.current?.querySelector(`[data-cell="${panelId}"]`)?.scrollIntoView({ inline: "center", block: "nearest" });
    },
  };
}

/**
 * Lays out a dashboard's panels. A wide window uses the stored layout, and a narrower window keeps only its order. On a
 * phone, each panel fills the screen and a swipe shows the next, so that only one thing scrolls vertically. While the
 * drawer is open, a phone stacks the panels instead, so that each can be a drop target.
 */
export function PanelGrid({ dashboard, dashboardId }: { dashboard: DashboardState; dashboardId: number }): ReactNode {
  const { graph, unreadIn, drawerOpen, setDrawerOpen } = dashboard;
  const arranging = useArranging(dashboardId, dashboard.panels);
  const panels = [...arranging.layout.keys()].flatMap((id) => dashboard.panels.find((panel) => panel.id === id) ?? []);
  const inDocument = useDocumentOrder(panels);
  const { ref, page, onScroll, turnTo } = usePager();
  const openDrawer = useCallback(() => setDrawerOpen(true), [setDrawerOpen]);
  return (
    <div className="flex min-h-0 min-w-0 flex-1 flex-col">
      {!drawerOpen && panels.length > 1 && (
        <PanelTabs panels={panels} current={page} unreadIn={unreadIn} onChoose={({ id }) => turnTo(id)} />
      )}
      <div
        ref={ref}
        data-displays
        onScroll={onScroll}
        className={clsx(
          "-m-1 grid min-h-0 flex-1 gap-3 overflow-y-auto p-1 [overflow-anchor:none] [reading-flow:grid-order] md:-mb-5 md:pb-5",
          "sm:grid-cols-[repeat(auto-fit,minmax(min(21rem,100%),1fr))]",
          "lg:auto-rows-[max(2rem,(100%_-_11*0.75rem)/12)] lg:grid-cols-12 lg:overflow-x-hidden",
          drawerOpen
            ? "auto-rows-[minmax(15rem,1fr)] grid-cols-1 md:auto-rows-[minmax(21rem,1fr)]"
            : "max-sm:snap-x max-sm:snap-mandatory max-sm:auto-cols-[100%] max-sm:grid-flow-col max-sm:grid-rows-1 max-sm:[scrollbar-width:none] max-sm:*:snap-center sm:auto-rows-[minmax(21rem,1fr)]",
        )}
      >
        {inDocument.map((display) => (
          <GridCell key={display.id} panel={display} arranging={arranging}>
            <Panel
              display={display}
              mappings={graph.mappingsTo(display)}
              allProviders={graph.providers}
              unread={unreadIn(display)}
              grip={<Grip panel={display} arranging={arranging} />}
              showsMappings={drawerOpen}
              onOpenDrawer={openDrawer}
            />
          </GridCell>
        ))}
      </div>
      <p aria-live="assertive" className="sr-only">
        {arranging.announcement}
      </p>
      {arranging.held?.by === "keys" && (
        <p className="fixed inset-x-0 top-14 z-30 mx-auto w-fit animate-appear rounded-xl border bg-raised px-3.5 py-2 text-muted shadow-float">
          Move with the arrow keys, or hold Shift to resize. Press Enter to confirm or Escape to cancel.
        </p>
      )}
    </div>
  );
}

type PanelTabsProps = {
  panels: Display[];
  current: number;
  unreadIn(panel: Display): number;
  onChoose(panel: Display): void;
};

/** Scrolls a row of tabs sideways, so that this tab is in the middle. */
export function revealTab(tab: HTMLElement | null): void {
  tab?.parentElement?.scrollTo({ left: tab.offsetLeft - (tab.parentElement.clientWidth - tab.clientWidth) / 2 });
}

/** On a phone, a row of tabs with the name of each panel. */
function PanelTabs({ panels, current, unreadIn, onChoose }: PanelTabsProps): ReactNode {
  return (
    <div className="relative mb-2.5 flex shrink-0 gap-1 overflow-x-auto [scrollbar-width:none] sm:hidden">
      {panels.map((panel, index) => (
        <button
          key={panel.id}
          ref={index === current ? revealTab : undefined}
          type="button"
          aria-current={index === current}
          onClick={() => onChoose(panel)}
          className={clsx(
            "flex h-8 max-w-48 shrink-0 items-center gap-1.5 rounded-full px-3 font-medium -outline-offset-2",
            index === current ? "bg-accent/10 text-accent" : "text-muted",
          )}
        >
          <span className="sr-only">Show </span>
          <span className="truncate">{panel.name}</span>
          <UnreadCount unread={unreadIn(panel)} className="font-normal" />
        </button>
      ))}
    </div>
  );
}
