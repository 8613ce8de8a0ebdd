import type { Health, Provider, Run } from "@/server/api/types";

export const HEALTH_LABELS: Record<Health, string> = {
  waiting: "Waiting",
  fetching: "Fetching",
  active: "Active",
  failing: "Failing",
  paused: "Paused",
  unavailable: "Unavailable",
};

const HEALTH_PRIORITY: Health[] = ["failing", "unavailable", "fetching", "active", "waiting", "paused"];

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

/** "40% · Reading page 4", or as much of that as the plugin has reported. */
export function describeProgress({ percent, message }: Run): string {
  return [percent !== null && `${Math.round(percent)}%`, message].filter(Boolean).join(" · ");
}
