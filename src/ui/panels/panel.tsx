import { CheckCheck, Hourglass, MousePointer2, TriangleAlert } from "lucide-react";
import Link from "next/link";
import { type ReactNode, useMemo, useRef } from "react";
import { coveredBy } from "@/common/coverage";
import type { Display, Provider } from "@/server/api/types";
import { DisplayMenu } from "../displays/display-menu";
import { markAllRead, UnreadCount } from "../items/marks";
import { Button, IconButton } from "../kit/button";
import { ProgressBar } from "../kit/indicators";
import { EmptyState } from "../kit/states";
import { DropTarget } from "../mappings/drag-and-drop";
import type { ResolvedMapping } from "../mappings/graph";
import { MappingChips } from "../mappings/mapping-chips";
import { describeProgress, HealthDot, isFailing, overallHealth, runInProgress } from "../providers/health";
import { PanelBody } from "./panel-body";

/** CSS classes that hide a control until its panel is hovered or focused. On a touch screen it always shows. */
export const SHOWN_ON_HOVER =
  "transition-opacity not-pointer-coarse:opacity-0 group-focus-within/panel:opacity-100! group-hover/panel:opacity-100!";

/** Only lists and cards show which items are read. An unread count on a chart would not match anything visible. */
export const hasUnreadCount = ({ plugin }: Display): boolean => plugin === "list" || plugin === "cards";

type PanelProps = {
  display: Display;
  mappings: ResolvedMapping[];
  allProviders: Provider[];
  unread: number;
  /** The handle for moving the panel. */
  grip: ReactNode;
  /** True while the provider drawer is open. The panel then shows its mapping chips. */
  showsMappings: boolean;
  onOpenDrawer(): void;
};

/** The frame that every kind of panel shares: its heading, the status of its providers, and the drop target. */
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

type ProvidersProps = { providers: Provider[] };

/** One health dot for all of a panel's providers. Text is added only if one is failing or reporting progress. */
function PanelStatus({ providers }: ProvidersProps): ReactNode {
  const health = overallHealth(providers);
  const failing = providers.filter(isFailing);
  const [first] = failing;
  const reporting = providers.map(runInProgress).find((run) => run && (run.percent !== null || run.message));

  return (
    <div className="flex min-w-2 flex-1 items-center gap-2 text-xs">
      {health && <HealthDot health={health} />}
      {first && (
        <Link
          href={`/providers?provider=${first.id}`}
          prefetch={false}
          title={first.lastError ?? undefined}
          className="truncate rounded py-1 text-bad hover:underline"
        >
          {failing.length === 1 ? `${first.name} is failing` : `${failing.length.toLocaleString()} failing`}
        </Link>
      )}
      {reporting && !first && <span className="truncate text-muted tabular-nums">{describeProgress(reporting)}</span>}
    </div>
  );
}

/**
 * Shows the mean progress of those of a panel's providers that are running and report a percentage. The bar overlays
 * the heading's lower edge, so the layout never shifts.
 */
function PanelProgress({ providers }: ProvidersProps): ReactNode {
  const percents = providers.flatMap((provider) => runInProgress(provider)?.percent ?? []);
  if (percents.length === 0) return null;
  const mean = percents.reduce((sum, percent) => sum + percent) / percents.length;
  return <ProgressBar label="Progress of its providers" percent={mean} className="absolute inset-x-4 bottom-0 h-0.5" />;
}

type MarkAllProps = {
  display: Display;
  /** Returns the highest id to mark. Items with a higher id have not been shown yet, and stay unread. */
  upTo(): number | undefined;
  className?: string;
};

function MarkAllButton({ display, upTo, className }: MarkAllProps): ReactNode {
  return (
    <IconButton
      icon={CheckCheck}
      label={`Mark all in ${display.name} as read`}
      className={className}
      onClick={(event) => {
        // The button disappears once nothing is unread, so move the focus to the panel before it is lost.
        event.currentTarget.closest("section")?.focus({ preventScroll: true });
        markAllRead({ display: display.id, upTo: upTo() });
      }}
    />
  );
}
