import type { ReactNode } from "react";
import type { Skipped } from "@/server/api/types";
import { count } from "../kit/count";

export function SkippedLines({ heading, skipped, problems }: Skipped & { heading: string }): ReactNode {
  if (!skipped) return null;
  return (
    <section className="space-y-1.5">
      <h3 className="font-medium text-warn">{heading}</h3>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <ul tabIndex={0} aria-label="Skipped" className="max-h-44 divide-y overflow-y-auto rounded-lg border text-xs">
        {problems.map(({ line, cause }, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: one line can hold several records, and none moves
          <li key={index} className="flex gap-3 px-3 py-1.5">
            <span className="min-w-14 shrink-0 text-muted tabular-nums">Line {line}</span>
            <span className="wrap-anywhere">{cause}</span>
          </li>
        ))}
        {skipped > problems.length && (
          <li className="px-3 py-1.5 text-muted">And {count(skipped - problems.length, "other")}</li>
        )}
      </ul>
    </section>
  );
}
