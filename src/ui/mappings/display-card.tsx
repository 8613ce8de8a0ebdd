import clsx from "clsx";
import { memo, type ReactNode } from "react";
import type { Display, Mapping } from "@/server/api/types";
import { DeliveryControls } from "../displays/delivery-controls";
import { DeliveryProblem } from "../displays/delivery-trouble";
import { DisplayMenu } from "../displays/display-menu";
import { FeedUrls } from "../displays/feed-addresses";
import { PluginIcon } from "../plugins/plugin-icon";
import { useManifest } from "../plugins/use-manifest";
import { DropTarget } from "../routing/drop-target";
import { MappingChips } from "../routing/mapping-chips";
import type { ResolvedMapping } from "../routing/use-routes";

type DisplayCardProps = {
  display: Display;
  mappings: ResolvedMapping[];
  /** Left out when none of its own mappings is lit, so that pointing elsewhere does not draw it again. */
  highlighted?: Set<Mapping>;
};

export const DisplayCard = memo(function DisplayCard({ display, mappings, highlighted }: DisplayCardProps): ReactNode {
  const plugin = useManifest("display", display.plugin);
  const isHighlighted = (resolved: ResolvedMapping): boolean => !!highlighted?.has(resolved.mapping);

  return (
    <DropTarget
      display={display}
      className={clsx(
        "grid shrink-0 grid-cols-[minmax(0,1fr)_auto] items-start gap-x-2 py-1 pr-1 pl-3 @xl:grid-cols-[11rem_minmax(0,1fr)_auto]",
        highlighted && "border-accent/50",
      )}
    >
      <div title={plugin?.name} className="flex h-7 items-center gap-2 pointer-coarse:h-9">
        <PluginIcon id={display.plugin} className="text-muted" />
        <h3 className="truncate font-medium text-base">{display.name}</h3>
        <span className="shrink-9999 truncate text-muted text-xs max-sm:hidden">
          {!display.panel && plugin?.name !== display.name && plugin?.name}
        </span>
      </div>
      <div className="py-0.5 @max-xl:col-span-full @max-xl:row-start-2 @max-xl:pr-1.5 @max-xl:pb-1.5">
        {mappings.length > 0 ? (
          <MappingChips display={display} mappings={mappings} isHighlighted={isHighlighted} />
        ) : (
          <p className="text-muted text-xs leading-6">Nothing is mapped here yet.</p>
        )}
        <FeedUrls display={display} />
        <DeliveryControls display={display} className="mt-1" />
        <DeliveryProblem display={display} />
      </div>
      <span className="flex">
        <DisplayMenu display={display} />
      </span>
    </DropTarget>
  );
});
