import clsx from "clsx";
import type { ReactNode } from "react";

type ProgressBarProps = {
  label: string;
  /** Null while it is unknown. */
  percent: number | null;
  className?: string;
};

export function ProgressBar({ label, percent, className }: ProgressBarProps): ReactNode {
  return (
    <div
      role="progressbar"
      aria-label={label}
      aria-valuenow={percent === null ? undefined : Math.round(percent)}
      className={clsx("overflow-hidden rounded-full bg-accent/15", className)}
    >
      <div
        className={clsx("h-full rounded-full bg-accent transition-[width]", percent === null && "w-1/3 animate-sweep")}
        style={percent === null ? undefined : { width: `${percent}%` }}
      />
    </div>
  );
}
