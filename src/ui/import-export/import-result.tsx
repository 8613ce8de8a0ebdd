import { CircleCheck } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import type { Skipped } from "@/server/api/types";
import { Button } from "../kit/button";
import { count } from "../kit/text";

type ImportResultProps = {
  headline: string;
  detail: string | false;
  report: Skipped & { notes?: string[] };
  onClose(): void;
};

/** Shows what an import did. It replaces the form, so it moves the focus to its Done button. */
export function ImportResult({ headline, detail, report, onClose }: ImportResultProps): ReactNode {
  const done = useRef<HTMLButtonElement>(null);
  useEffect(() => done.current?.focus(), []);
  return (
    <>
      <div className="space-y-4 overflow-y-auto p-5">
        <div role="status" className="flex gap-2.5">
          <CircleCheck className="mt-px size-5 text-good" />
          <div>
            <p className="font-medium text-base">{headline}</p>
            {detail && <p className="text-muted">{detail}</p>}
          </div>
        </div>
        {report.notes && report.notes.length > 0 && (
          <ul aria-label="Notes" className="wrap-anywhere space-y-1.5 text-muted text-xs">
            {report.notes.map((note) => (
              <li key={note}>{note}</li>
            ))}
          </ul>
        )}
        <SkippedLines heading={`${report.skipped.toLocaleString()} skipped`} {...report} />
      </div>
      <div className="flex shrink-0 justify-end border-t px-5 pt-3 pb-[max(0.75rem,env(safe-area-inset-bottom))]">
        <Button ref={done} variant="primary" onClick={onClose}>
          Done
        </Button>
      </div>
    </>
  );
}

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
