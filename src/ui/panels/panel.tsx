import { Hourglass, MousePointer2, TriangleAlert } from "lucide-react";
import { type ReactNode, useMemo, useRef } from "react";
import { coveredBy } from "@/common/coverage";
import type { Display, Provider } from "@/server/api/types";
import { DisplayMenu } from "../displays/display-menu";
import { Button } from "../kit/button";
import { EmptyState } from "../kit/states";
import { MarkAllButton } from "../marks/mark-all-button";
import { UnreadCount } from "../marks/unread-count";
import { isFailing } from "../providers/health";
import { DropTarget } from "../routing/drop-target";
import { MappingChips } from "../routing/mapping-chips";
import type { ResolvedMapping } from "../routing/use-routes";
import { PanelBody } from "./panel-body";
import { PanelProgress, PanelStatus } from "./panel-status";

/** For a control that shows only while its panel is pointed at or has the focus, where there is a mouse. */
export const SHOWN_ON_HOVER =
  "transition-opacity not-pointer-coarse:opacity-0 group-focus-within/panel:opacity-100! group-hover/panel:opacity-100!";

type PanelProps = {
  display: Display;
  mappings: ResolvedMapping[];
  allProviders: Provider[];
  unread: number;
  /** The handle that moves it. */
  grip: ReactNode;
  /** The provider drawer is open, so the panel shows what is mapped to it. */
  showsMappings: boolean;
  onOpenDrawer(): void;
};

/** What every kind of panel shares: the heading, the state of its providers, and taking a dropped source. */
export function Panel({
  display,
  mappings,
  allProviders,
  unread,
  grip,
  showsMappings,
  onOpenDrawer,
}: PanelProps): ReactNode {
  const seenUpTo = useRef<number>(undefined);
  const providers = useMemo(
    () => allProviders.filter(coveredBy(mappings.map(({ mapping }) => mapping))),
    [allProviders, mappings],
  );
  const empty = useMemo(
    () =>
      mappings.length === 0 ? (
        <EmptyState
          icon={MousePointer2}
          title="Drag a provider here"
          action={!showsMappings && <Button onClick={onOpenDrawer}>Show providers</Button>}
        >
          Its items appear at once, and new ones arrive live.
        </EmptyState>
      ) : (
        <NoItems providers={providers} />
      ),
    [mappings, providers, showsMappings, onOpenDrawer],
  );

  return (
    <DropTarget display={display} className="flex min-h-0 min-w-0 flex-col">
      <div className="relative flex h-10 shrink-0 items-center gap-2 pr-1.5 pl-4">
        <h2 className="eyebrow max-w-[60%] truncate">{display.name}</h2>
        <UnreadCount unread={unread} className="text-accent" />
        <PanelStatus providers={providers} />
        <div className="flex shrink-0">
          {unread > 0 && <MarkAllButton display={display} upTo={() => seenUpTo.current} className={SHOWN_ON_HOVER} />}
          {grip}
          <DisplayMenu display={display} />
        </div>
        <PanelProgress providers={providers} />
      </div>
      <div className="@container flex min-h-0 flex-1 flex-col overflow-hidden rounded-b-xl contain-strict">
        <PanelBody display={display} providers={providers} empty={empty} seenUpTo={seenUpTo} />
      </div>
      {showsMappings && mappings.length > 0 && (
        <MappingChips
          display={display}
          mappings={mappings}
          className="max-h-[30%] shrink-0 overflow-y-auto border-t p-2.5"
        />
      )}
    </DropTarget>
  );
}

function NoItems({ providers }: { providers: Provider[] }): ReactNode {
  const failing = providers.find(isFailing);
  if (failing) {
    return (
      <EmptyState icon={TriangleAlert} title={`${failing.name} is failing`}>
        {failing.lastError}
      </EmptyState>
    );
  }
  return (
    <EmptyState icon={Hourglass} title="Nothing yet">
      Items appear here as they are collected.
    </EmptyState>
  );
}
