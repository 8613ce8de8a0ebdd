import type { ReactNode } from "react";
import { Notice } from "../kit/notice";

/** Where a query probably does not mean what its writer meant. */
export function QueryWarnings({ warnings }: { warnings: string[] }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice
      tone="warn"
      role="status"
      aria-label="Warnings"
      className="max-h-32 shrink-0 overflow-y-auto text-xs [&>svg]:mt-0"
    >
      {warnings.map((warning) => (
        <p key={warning} className="not-first:mt-1.5">
          {warning}
        </p>
      ))}
    </Notice>
  );
}
