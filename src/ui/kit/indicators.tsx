// Small read-only elements: badges, notices, progress bars and key caps.
import clsx from "clsx";
import { CircleAlert, TriangleAlert } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

const BADGE_TONES = {
  plain: "bg-wash text-muted",
  good: "bg-good/8 text-good",
  warn: "bg-warn/8 text-warn",
  bad: "bg-bad/8 text-bad",
  accent: "bg-accent/10 text-accent",
};

export type Tone = keyof typeof BADGE_TONES;

export function Badge({ tone = "plain", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={clsx("rounded-md px-1.5 py-px font-medium text-xs", BADGE_TONES[tone])}>{children}</span>;
}

export function Notice({
  tone,
  className,
  children,
  ...rest
}: ComponentProps<"div"> & { tone: "bad" | "warn" }): ReactNode {
  const Icon = tone === "bad" ? CircleAlert : TriangleAlert;
  return (
    <div
      className={clsx(
        "flex gap-2 rounded-lg px-3 py-2",
        tone === "bad" ? "bg-bad/8 text-bad" : "bg-warn/8 text-warn",
        className,
      )}
      {...rest}
    >
      <Icon className="mt-0.5" />
      <div className="wrap-anywhere min-w-0 whitespace-pre-line">{children}</div>
    </div>
  );
}

type ProgressBarProps = {
  label: string;
  /** Null shows an indeterminate bar. */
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

export function Key({ children }: { children: string }): ReactNode {
  return (
    <kbd className="inline-grid h-5 min-w-5 place-items-center rounded border border-edge bg-surface px-1 font-medium font-sans text-muted text-xs">
      {children}
    </kbd>
  );
}

/**
 * Returns the name of the platform's shortcut modifier. It reads `navigator`, so it must not run during server
 * rendering: use it only in components that load on demand.
 */
export const commandKey = (): string => (/Mac|iP/.test(navigator.platform) ? "⌘" : "Ctrl");
