import clsx from "clsx";
import type { ReactNode } from "react";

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
