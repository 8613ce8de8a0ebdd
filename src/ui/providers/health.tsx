// How the health of a provider and the state of its run are summarised and shown.
import clsx from "clsx";
import type { ReactNode } from "react";
import type { Health, Part, Provider, Run } from "@/server/api/types";
import { Badge, type Tone } from "../kit/indicators";

export const HEALTH_LABELS: Record<Health, string> = {
  waiting: "Waiting",
  fetching: "Fetching",
  active: "Active",
  failing: "Failing",
  paused: "Paused",
  unavailable: "Unavailable",
};

const HEALTH_PRIORITY: Health[] = ["failing", "unavailable", "fetching", "active", "waiting", "paused"];

const DOT_CLASSES: Record<Health, string> = {
  waiting: "border-[1.5px] border-faint",
  fetching: "animate-pulse bg-accent ring-3 ring-accent/20",
  active: "bg-good/80",
  failing: "bg-bad ring-3 ring-bad/20",
  paused: "bg-faint",
  unavailable: "border-[1.5px] border-bad",
};

const PART_TONES: Record<Part["state"], Tone> = {
  fetching: "accent",
  active: "plain",
  invalid: "warn",
  failing: "bad",
};

export function overallHealth(providers: Provider[]): Health | undefined {
  return HEALTH_PRIORITY.find((health) => providers.some((provider) => provider.health === health));
}

export function isFailing({ health }: Provider): boolean {
  return health === "failing" || health === "unavailable";
}

export function isUnfinished(run: Run | null): boolean {
  return run?.status === "queued" || run?.status === "running";
}

export function runInProgress({ run }: Provider): Run | undefined {
  return run?.status === "running" ? run : undefined;
}

/** Returns text such as "40% · Reading page 4", leaving out whatever the plugin has not reported. */
export function describeProgress({ percent, message }: Run): string {
  return [percent !== null && `${Math.round(percent)}%`, message].filter(Boolean).join(" · ");
}

/**
 * Returns a run's parts, such as the symbols of a stock provider. An interrupted run can leave parts in the state
 * "fetching", and those are dropped once the run has ended.
 */
export function partsOf(run: Run | null): Part[] {
  return (run?.parts ?? []).filter((part) => part.state !== "fetching" || isUnfinished(run));
}

export function HealthDot({ health, className }: { health: Health; className?: string }): ReactNode {
  const label = HEALTH_LABELS[health];
  return (
    <span
      role="img"
      aria-label={label}
      title={label}
      className={clsx("inline-block size-1.5 shrink-0 rounded-full", DOT_CLASSES[health], className)}
    />
  );
}

export function PartBadge({ part, children }: { part: Part; children: ReactNode }): ReactNode {
  return (
    <span title={part.message} className="whitespace-nowrap">
      <Badge tone={PART_TONES[part.state]}>{children}</Badge>
    </span>
  );
}
