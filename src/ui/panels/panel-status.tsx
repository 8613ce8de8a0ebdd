import Link from "next/link";
import type { ReactNode } from "react";
import type { Provider } from "@/server/api/types";
import { ProgressBar } from "../kit/progress-bar";
import { describeProgress, isFailing, overallHealth, runInProgress } from "../providers/health";
import { HealthDot } from "../providers/health-dot";

type ProvidersProps = { providers: Provider[] };

/** One dot for all of a panel's providers, with words only when there is something to say. */
export function PanelStatus({ providers }: ProvidersProps): ReactNode {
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

/** It lies over the heading's edge, so that a run moves nothing. */
export function PanelProgress({ providers }: ProvidersProps): ReactNode {
  const percents = providers.flatMap((provider) => runInProgress(provider)?.percent ?? []);
  if (percents.length === 0) return null;
  const mean = percents.reduce((sum, percent) => sum + percent) / percents.length;
  return <ProgressBar label="Progress of its providers" percent={mean} className="absolute inset-x-4 bottom-0 h-0.5" />;
}
