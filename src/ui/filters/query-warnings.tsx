import type { ReactNode } from "react";
import { Notice } from "../kit/notice";

/** Where a query probably does not mean what its writer meant. */
export function QueryWarnings({ warnings }: { warnings: string[] }): ReactNode {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn" role="status" aria-label="Warnings" className="text-xs [&>svg]:mt-0">
      {warnings.join("\n")}
    </Notice>
  );
}
