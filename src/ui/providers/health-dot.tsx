import clsx from "clsx";
import type { ReactNode } from "react";
import type { Health } from "@/server/api/types";
import { HEALTH_LABELS } from "./health";

const DOT_CLASSES: Record<Health, string> = {
  waiting: "border-[1.5px] border-faint",
  fetching: "animate-pulse bg-accent ring-3 ring-accent/20",
  active: "bg-good/80",
  failing: "bg-bad ring-3 ring-bad/20",
  paused: "bg-faint",
  unavailable: "border-[1.5px] border-bad",
};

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
