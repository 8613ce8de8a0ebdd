import { Archive, Hourglass, RefreshCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { count } from "../kit/count";
import { Notice } from "../kit/notice";
import { onDemand } from "../kit/on-demand";
import { wasDropped } from "../push/this-device";
import { usePreferences } from "../settings/use-preferences";
import { RelativeTime } from "../time/relative-time";
import { QuietButton } from "./quiet-button";
import { useDisplayManifest } from "./use-display-manifest";

const SetAsideDialog = onDemand(async () => (await import("./set-aside-dialog")).SetAsideDialog);

const DROPPED = "Its push service dropped this device. Open Settings on it, and enable it again.";

/** What a display is owed, and what stands in the way. */
export function DeliveryState({ display }: { display: Display }): ReactNode {
  const { id, backlog, setAside, nextAttemptAt } = display;
  const dropped = useDisplayManifest(display)?.role === "device" && wasDropped(display);
  const problem = dropped ? DROPPED : display.lastError;
  const [reviewing, setReviewing] = useState(false);
  const retry = useEdit({ send: () => api.displays.retry.mutate({ id }), changes: ["displays"] });

  return (
    <>
      {backlog > 0 && <Backlog display={display} />}
      {(problem || setAside > 0) && (
        <Notice tone="bad" className="mt-2 text-xs max-sm:px-2 max-sm:[&>svg]:hidden">
          {problem}
          {nextAttemptAt && !dropped && (
            <p>
              Next try <RelativeTime future iso={nextAttemptAt} />.
            </p>
          )}
          <div className="-mx-1.5 flex flex-wrap gap-x-1 text-ink">
            {!dropped && backlog + setAside > 0 && (
              <QuietButton icon={RefreshCw} busy={retry.isPending} onClick={() => retry.mutate()}>
                Retry now
              </QuietButton>
            )}
            {setAside > 0 && (
              <QuietButton icon={Archive} onClick={() => setReviewing(true)}>
                {count(setAside, "item")} set aside
              </QuietButton>
            )}
          </div>
        </Notice>
      )}
      {reviewing && <SetAsideDialog display={display} onClose={() => setReviewing(false)} />}
    </>
  );
}

function Backlog({ display: { backlog, heldUntil } }: { display: Display }): ReactNode {
  const timeZone = usePreferences().data?.timezone;
  const style = { weekday: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone } as const;
  return (
    <p className="mt-1 flex gap-1.5 text-muted text-xs">
      <Hourglass className="mt-0.5 size-3.5" />
      {count(backlog, "item")}{" "}
      {heldUntil ? `held until ${new Date(heldUntil).toLocaleString(undefined, style)}` : "owed"}
    </p>
  );
}
