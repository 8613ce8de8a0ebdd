import clsx from "clsx";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { UnreadCount } from "../../marks/unread-count";

type PanelTabsProps = {
  panels: Display[];
  current: number;
  unreadIn(panel: Display): number;
  onChoose(panel: Display): void;
};

export function revealTab(tab: HTMLElement | null): void {
  tab?.parentElement?.scrollTo({ left: tab.offsetLeft - (tab.parentElement.clientWidth - tab.clientWidth) / 2 });
}

/** On a phone, the names of the panels that a swipe turns to. */
export function PanelTabs({ panels, current, unreadIn, onChoose }: PanelTabsProps): ReactNode {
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
