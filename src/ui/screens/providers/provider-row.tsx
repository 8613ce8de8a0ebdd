import clsx from "clsx";
import { memo, type ReactNode } from "react";
import type { Provider } from "@/server/api/types";
import { useManifest } from "../../api/lists";
import { hostOf } from "../../kit/external-link";
import { ProgressBar } from "../../kit/indicators";
import { RelativeTime } from "../../kit/time";
import { UrlStateLink } from "../../kit/url-state";
import { describeProgress, HEALTH_LABELS, HealthDot, isFailing, runInProgress } from "../../providers/health";
import { ProviderIcon } from "../../providers/provider-icon";
import { describeSchedule } from "../../providers/schedule";
import { ProviderControls } from "./provider-controls";

const GRID =
  "grid grid-cols-[minmax(0,1fr)_auto_auto] items-center gap-x-3 pr-2 pl-4 md:grid-cols-[minmax(0,1fr)_7.5rem_8.5rem_5.5rem_5.5rem_4.5rem]";

/** The column headings. They are hidden from screen readers, because each cell has its own label. */
export function ProviderColumns(): ReactNode {
  return (
    <div
      aria-hidden="true"
      className={clsx(
        GRID,
        "h-8 shrink-0 overflow-hidden border-b text-muted text-xs [scrollbar-gutter:stable] max-md:hidden",
      )}
    >
      {["Name", "Health", "Schedule", "Last run", "Next run"].map((name) => (
        <span key={name}>{name}</span>
      ))}
    </div>
  );
}

export const ProviderRow = memo(function ProviderRow({ provider }: { provider: Provider }): ReactNode {
  const manifest = useManifest("provider", provider.plugin);
  const run = runInProgress(provider);
  const progress = run && describeProgress(run);
  const kind = manifest?.name === provider.name ? manifest.description : manifest?.name;
  const about = [kind ?? provider.plugin, hostOf(provider.siteUrl ?? String(provider.config.url))];

  return (
    <div className={clsx(GRID, "relative h-14 border-b hover:bg-wash/50")}>
      <div className="flex min-w-0 items-center gap-3">
        <span className="grid size-8 shrink-0 place-items-center rounded-lg bg-wash text-muted">
          <ProviderIcon provider={provider} />
        </span>
        <div className="min-w-0">
          <UrlStateLink
            opens="provider"
            to={provider.id}
            className="block truncate font-medium text-base outline-none after:absolute after:inset-0 after:-outline-offset-2 focus-visible:after:outline-2 focus-visible:after:outline-accent"
          >
            {provider.name}
          </UrlStateLink>
          <p className={clsx("truncate text-xs tabular-nums", isFailing(provider) ? "text-bad" : "text-muted")}>
            {(isFailing(provider) && provider.lastError) || progress || about.filter(Boolean).join(" · ")}
          </p>
        </div>
      </div>
      <div>
        <span className="flex items-center gap-2">
          <HealthDot health={provider.health} />
          <span aria-hidden="true" className="max-md:hidden">
            {provider.run?.status === "queued" ? "Queued" : HEALTH_LABELS[provider.health]}
          </span>
        </span>
        {run && run.percent !== null && (
          <ProgressBar
            label={`Progress of ${provider.name}`}
            percent={run.percent}
            className="mt-1.5 h-1 w-24 max-md:hidden"
          />
        )}
      </div>
      <Cell name="Schedule">{manifest?.mode !== "manual" && describeSchedule(provider.schedule)}</Cell>
      <Cell name="Last run">{provider.lastRunAt && <RelativeTime iso={provider.lastRunAt} />}</Cell>
      <Cell name="Next run">{provider.nextRunAt && <RelativeTime future iso={provider.nextRunAt} />}</Cell>
      <div className="relative flex justify-end">
        <ProviderControls provider={provider} />
      </div>
    </div>
  );
});

function Cell({ name, children }: { name: string; children: ReactNode }): ReactNode {
  return (
    <span className="truncate text-muted tabular-nums max-md:hidden">
      <span className="sr-only">{name}: </span>
      {children || "–"}
    </span>
  );
}
