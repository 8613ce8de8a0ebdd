import clsx from "clsx";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { Panel } from "../panels/panel";
import type { Dashboard } from "./use-dashboard";
import { usePager } from "./use-pager";

/**
 * On a phone each panel fills the screen, and a swipe turns to the next, so that only one thing scrolls up and down.
 * With the drawer open they are stacked, to be dropped on.
 */
export function PanelGrid({ dashboard }: { dashboard: Dashboard }): ReactNode {
  const { panels, routes, drawerOpen, setDrawerOpen } = dashboard;
  const { ref, page, onScroll, turnTo } = usePager();
  return (
    <div className="flex min-h-0 min-w-0 flex-1 flex-col">
      {!drawerOpen && panels.length > 1 && <PanelTabs panels={panels} current={page} onChoose={turnTo} />}
      <div
        ref={ref}
        data-displays
        onScroll={onScroll}
        className={clsx(
          "-m-1 grid min-h-0 flex-1 gap-3 overflow-y-auto p-1 md:-mb-5 md:pb-5",
          "sm:grid-cols-[repeat(auto-fit,minmax(min(21rem,100%),1fr))]",
          drawerOpen
            ? "auto-rows-[minmax(15rem,1fr)] grid-cols-1 md:auto-rows-[minmax(21rem,1fr)]"
            : "max-sm:snap-x max-sm:snap-mandatory max-sm:auto-cols-[100%] max-sm:grid-flow-col max-sm:grid-rows-1 max-sm:[scrollbar-width:none] max-sm:*:snap-center sm:auto-rows-[minmax(21rem,1fr)]",
        )}
      >
        {panels.map((display) => (
          <Panel
            key={display.id}
            display={display}
            routes={routes.routesTo(display)}
            allProviders={routes.providers}
            mapping={drawerOpen}
            onOpenDrawer={() => setDrawerOpen(true)}
          />
        ))}
      </div>
    </div>
  );
}

type PanelTabsProps = { panels: Display[]; current: number; onChoose(index: number): void };

function reveal(tab: HTMLElement | null): void {
  tab?.parentElement?.scrollTo({ left: tab.offsetLeft - (tab.parentElement.clientWidth - tab.clientWidth) / 2 });
}

function PanelTabs({ panels, current, onChoose }: PanelTabsProps): ReactNode {
  return (
    <div className="relative mb-2.5 flex shrink-0 gap-1 overflow-x-auto [scrollbar-width:none] sm:hidden">
      {panels.map(({ id, name }, index) => (
        <button
          key={id}
          ref={index === current ? reveal : undefined}
          type="button"
          aria-label={`Show ${name}`}
          aria-current={index === current}
          onClick={() => onChoose(index)}
          className={clsx(
            "h-8 max-w-40 shrink-0 truncate rounded-full px-3 font-medium -outline-offset-2",
            index === current ? "bg-accent/10 text-accent" : "text-muted",
          )}
        >
          {name}
        </button>
      ))}
    </div>
  );
}
