import type { ReactNode } from "react";
import type { Run } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { Button } from "../kit/button";
import { count } from "../kit/count";
import { ProgressBar } from "../kit/progress-bar";

/** `run` is missing while the file is on its way. */
export function ImportProgress({ run }: { run?: Run }): ReactNode {
  const stop = useEdit({ send: (id: number) => api.runs.cancel.mutate({ id }), changes: [] });
  return (
    <>
      <div className="space-y-2 p-5">
        <p className="flex justify-between gap-3">
          <span className="font-medium">{run?.message ?? "Sending the file"}</span>
          <span className="text-muted tabular-nums">{!!run?.stored && `${count(run.stored, "item")} stored`}</span>
        </p>
        <ProgressBar label="Progress of the import" percent={run?.percent ?? null} className="h-1.5" />
        <p className="text-muted text-xs">It goes on if you close this. Its report is kept with the provider's runs.</p>
      </div>
      <div className="flex justify-end border-t px-5 pt-3 pb-[max(0.75rem,env(safe-area-inset-bottom))]">
        <Button disabled={!run} busy={stop.isPending} onClick={() => run && stop.mutate(run.id)}>
          Stop
        </Button>
      </div>
    </>
  );
}
