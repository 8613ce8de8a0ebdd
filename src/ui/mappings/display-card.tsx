import clsx from "clsx";
import type { ReactNode } from "react";
import type { Display, Mapping } from "@/server/api/types";
import { DeliveryControls } from "../displays/delivery-controls";
import { DeliveryTrouble } from "../displays/delivery-trouble";
import { DisplayMenu } from "../displays/display-menu";
import { FeedAddresses } from "../displays/feed-addresses";
import { useDisplayManifest } from "../displays/use-display-manifest";
import { PluginIcon } from "../plugins/plugin-icon";
import { DropTarget } from "../routing/drop-target";
import { MappingChips } from "../routing/mapping-chips";
import type { Route } from "../routing/use-routes";

type DisplayCardProps = { display: Display; routes: Route[]; lit: Set<Mapping> };

export function DisplayCard({ display, routes, lit }: DisplayCardProps): ReactNode {
  const plugin = useDisplayManifest(display);
  const kind = display.panel ? "Panel" : plugin?.name;
  const isLit = (route: Route): boolean => lit.has(route.mapping);

  return (
    <DropTarget
      display={display}
      className={clsx("shrink-0 px-2.5 pb-3 sm:px-3.5", routes.some(isLit) && "border-accent/50")}
    >
      <div className="-mr-1.5 flex h-10.5 items-center gap-2">
        <PluginIcon id={display.plugin} className="text-muted" />
        <h2 className="truncate font-medium text-base">{display.name}</h2>
        <span className="shrink-0 text-muted text-xs max-sm:hidden">{kind !== display.name && kind}</span>
        <span className="ml-auto flex">
          <DisplayMenu display={display} />
        </span>
      </div>
      {routes.length > 0 ? (
        <MappingChips display={display} routes={routes} isLit={isLit} />
      ) : (
        <p className="text-muted text-xs leading-6">Nothing is mapped here yet.</p>
      )}
      <FeedAddresses display={display} />
      <DeliveryControls display={display} className="mt-2 last:-mb-1" />
      <DeliveryTrouble display={display} />
    </DropTarget>
  );
}
