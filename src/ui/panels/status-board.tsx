import clsx from "clsx";
import { MousePointer2 } from "lucide-react";
import Link from "next/link";
import { memo, type ReactNode } from "react";
import type { Part, Provider } from "@/server/api/types";
import { Badge, ProgressBar } from "../kit/indicators";
import { EmptyState } from "../kit/states";
import { RelativeTime } from "../kit/time";
import { VirtualList } from "../kit/virtual-list";
import {
  describeProgress,
  HEALTH_LABELS,
  HealthDot,
  isFailing,
  PartBadge,
  partsOf,
  runInProgress,
} from "../providers/health";
import type { PanelBodyProps } from "./panel-items";

const MAX_PARTS_SHOWN = 8;

const idOf = (provider: Provider): number => provider.id;

/** Lists the status of each mapped provider. Rows are sorted by name, so that none moves when a run starts or ends. */
export function StatusBoard({ display, providers }: PanelBodyProps): ReactNode {
  if (providers.length === 0) {
    return (
      <EmptyState icon={MousePointer2} title="Drag a provider here">
        See at a glance whether it is fetching, active or failing.
      </EmptyState>
    );
  }
  const tally = Object.entries(HEALTH_LABELS).flatMap(([health, label]) => {
    const amount = providers.filter((provider) => provider.health === health).length;
    return amount ? `${amount} ${label.toLowerCase()}` : [];
  });
  return (
    <>
      <VirtualList
        label={`Providers in ${display.name}`}
        rows={providers}
        keyOf={idOf}
        rowHeight={52}
        className="mask-b-from-[calc(100%-1.25rem)] scroll-pb-5 px-1.5 pb-3"
      >
        {(provider) => <StatusRow provider={provider} />}
      </VirtualList>
      <p className="shrink-0 truncate border-t px-4 py-2 text-muted text-xs tabular-nums">{tally.join(" · ")}</p>
    </>
  );
}

const StatusRow = memo(function StatusRow({ provider }: { provider: Provider }): ReactNode {
  const { id, name, health } = provider;
  const percent = runInProgress(provider)?.percent ?? null;
  const healthyTone = health === "fetching" ? "text-accent" : "text-muted";
  const tone = isFailing(provider) ? "text-bad" : healthyTone;
  return (
    <Link
      href={`/providers?provider=${id}`}
      prefetch={false}
      className="flex gap-2.5 rounded-lg px-2.5 py-1.5 -outline-offset-2 hover:bg-wash"
    >
      <span aria-hidden="true" className="flex h-5 items-center">
        <HealthDot health={health} />
      </span>
      <div className="min-w-0 flex-1">
        <div className="flex items-baseline justify-between gap-3">
          <span className="truncate font-medium text-base">{name}</span>
          <span className={clsx("text-xs", tone)}>{HEALTH_LABELS[health]}</span>
        </div>
        <div className="mt-0.5 flex items-center justify-between gap-3 text-muted text-xs tabular-nums">
          <span className="wrap-anywhere line-clamp-2">
            <Detail provider={provider} />
          </span>
          {percent !== null && (
            <ProgressBar label={`Progress of ${name}`} percent={percent} className="h-1 w-20 shrink-0" />
          )}
        </div>
        <PartBadges parts={partsOf(provider.run)} />
      </div>
    </Link>
  );
});

function Detail({ provider }: { provider: Provider }): ReactNode {
  const { lastError, lastRunAt, nextRunAt } = provider;
  const run = runInProgress(provider);
  const progress = run && describeProgress(run);
  if (progress) return progress;
  if (isFailing(provider) && lastError) return lastError;
  if (run?.startedAt)
    return (
      <>
        Started <RelativeTime iso={run.startedAt} />
      </>
    );
  return (
    <>
      {lastRunAt ? (
        <>
          Ran <RelativeTime iso={lastRunAt} />
        </>
      ) : (
        "No runs"
      )}
      {nextRunAt && (
        <>
          {" "}
          · next <RelativeTime future iso={nextRunAt} />
        </>
      )}
    </>
  );
}

/**
 * Shows a badge for the first few of a run's parts, such as the symbols of a stock provider. Parts with a problem come
 * first, so that they are not hidden behind "N more".
 */
function PartBadges({ parts }: { parts: Part[] }): ReactNode {
  if (parts.length === 0) return null;
  const sortRank = ({ state }: Part): number => Number(state === "active" || state === "fetching");
  const shown = parts.toSorted((a, b) => sortRank(a) - sortRank(b)).slice(0, MAX_PARTS_SHOWN);
  return (
    <div className="mt-1 flex flex-wrap gap-1 overflow-hidden">
      {shown.map((part) => (
        <PartBadge key={part.name} part={part}>
          {part.state === "active" ? part.name : `${part.name} ${part.state}`}
        </PartBadge>
      ))}
      {parts.length > shown.length && <Badge>{parts.length - shown.length} more</Badge>}
    </div>
  );
}
