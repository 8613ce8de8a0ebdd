import type { TRPCLink } from "@trpc/client";
import { tap } from "@trpc/server/observable";
import { toast } from "sonner";
import type { AppRouter } from "@/server/api/types";

/** Long enough to read two sentences. */
const WARNING_SHOWN_MS = 12_000;

/** The server may add warnings to the result of any procedure, so they are in no procedure's type. */
export function warningsIn(result: unknown): string[] {
  return (result as { warnings?: string[] } | null | undefined)?.warnings ?? [];
}

/** Shows the warnings of every mutation as toasts. A query's are shown by its screen, beside what was typed. */
export const warningsLink: TRPCLink<AppRouter> =
  () =>
  ({ op, next }) =>
    next(op).pipe(
      tap({
        next({ result }): void {
          if (op.type !== "mutation") return;
          for (const warning of warningsIn(result.data))
            toast.warning(warning, { id: warning, duration: WARNING_SHOWN_MS, className: "text-warn" });
        },
      }),
    );
