import clsx from "clsx";
import type { ReactNode } from "react";
import type { Display, Mapping } from "@/server/api/types";
import { usePlugins } from "../api/lists";
import { DisplayMenu } from "../displays/display-menu";
import { Badge } from "../kit/badge";
import { Notice } from "../kit/notice";
import { PluginIcon } from "../plugins/plugin-icon";
import { DropTarget } from "../routing/drop-target";
import { MappingChips } from "../routing/mapping-chips";
import type { Route } from "../routing/use-routes";
import { RelativeTime } from "../time/relative-time";

type DisplayCardProps = { display: Display; routes: Route[]; lit: Set<Mapping> };

export function DisplayCard({ display, routes, lit }: DisplayCardProps): ReactNode {
  const plugin = usePlugins().data?.find(({ id }) => id === display.plugin);
  const isLit = (route: Route): boolean => lit.has(route.mapping);

  return (
    <DropTarget
      display={display}
      className={clsx("shrink-0 px-2.5 pb-3 sm:px-3.5", routes.some(isLit) && "border-accent/50")}
    >
      <div className="-mr-1.5 flex h-10.5 items-center gap-2">
        <PluginIcon id={display.plugin} className="text-muted" />
        <h2 className="truncate font-medium text-base">{display.name}</h2>
        <span className="shrink-0 text-muted text-xs max-sm:hidden">{display.panel ? "Panel" : plugin?.name}</span>
        <span className="ml-auto flex shrink-0 gap-1">
          {display.setAside > 0 && <Badge tone="bad">{display.setAside.toLocaleString()} set aside</Badge>}
          {display.backlog > 0 && <Badge tone="warn">{display.backlog.toLocaleString()} owed</Badge>}
        </span>
        <DisplayMenu display={display} />
      </div>
      {routes.length > 0 ? (
        <MappingChips display={display} routes={routes} isLit={isLit} />
      ) : (
        <p className="text-muted text-xs leading-6">Nothing is mapped here yet.</p>
      )}
      {display.lastError && (
        <Notice tone="bad" className="mt-2.5 text-xs">
          {display.lastError}
          {display.nextAttemptAt && (
            <p>
              Next try <RelativeTime future iso={display.nextAttemptAt} />.
            </p>
          )}
        </Notice>
      )}
    </DropTarget>
  );
}
