import { Archive, RefreshCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { count } from "../kit/count";
import { Notice } from "../kit/notice";
import { onDemand } from "../kit/on-demand";
import { useManifest } from "../plugins/use-manifest";
import { wasDropped } from "../push/this-device";
import { RelativeTime } from "../time/relative-time";
import { SmallButton } from "./quiet-button";

const SetAsideDialog = onDemand(async () => (await import("./set-aside-dialog")).SetAsideDialog);

const DEVICE_DROPPED_MESSAGE = "Its push service dropped this device. Open Settings on it, and enable it again.";

/** What stands in the way of a display's deliveries. */
export function DeliveryProblem({ display }: { display: Display }): ReactNode {
  const { id, backlog, setAside, nextAttemptAt } = display;
  const dropped = useManifest("display", display.plugin)?.role === "device" && wasDropped(display);
  const problem = dropped ? DEVICE_DROPPED_MESSAGE : display.lastError;
  const [reviewing, setReviewing] = useState(false);
  const retry = useEdit({ send: () => api.displays.retry.mutate({ id }), changes: ["displays"] });

  return (
    <>
      {(problem || setAside > 0) && (
        <Notice tone="bad" className="mt-2 text-xs max-sm:px-2 max-sm:[&>svg]:hidden">
          {problem}
          {nextAttemptAt && !dropped && (
            <>
              {" "}
              Next try <RelativeTime future iso={nextAttemptAt} />.
            </>
          )}
          <div className="-mx-1.5 mt-0.5 -mb-0.5 flex flex-wrap gap-x-1 text-ink empty:hidden">
            {!dropped && backlog + setAside > 0 && (
              <SmallButton icon={RefreshCw} busy={retry.isPending} onClick={() => retry.mutate()}>
                Retry now
              </SmallButton>
            )}
            {setAside > 0 && (
              <SmallButton icon={Archive} onClick={() => setReviewing(true)}>
                {count(setAside, "item")} set aside
              </SmallButton>
            )}
          </div>
        </Notice>
      )}
      {reviewing && <SetAsideDialog display={display} onClose={() => setReviewing(false)} />}
    </>
  );
}
