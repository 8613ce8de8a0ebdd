import { useQuery } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { DeadLetter, Display } from "@/server/api/types";
import { api, trpc } from "../api/client";
import { useFormEdit } from "../api/edits";
import { Button } from "../kit/button";
import { Dialog, DialogForm } from "../kit/dialog";
import { Loaded } from "../kit/states";
import { count } from "../kit/text";
import { RelativeTime } from "../kit/time";

export function SetAsideDialog({ display: { id, name }, onClose }: { display: Display; onClose(): void }): ReactNode {
  const batches = useQuery(trpc.displays.setAside.queryOptions({ id }, { gcTime: 0 }));
  const resolve = useFormEdit({
    send: (action: "retry" | "discard") => api.displays[action].mutate({ id }),
    changes: ["displays"],
    onDone: onClose,
  });
  const discard = (
    <Button icon={Trash2} disabled={resolve.isPending} onClick={() => resolve.mutate("discard")}>
      Discard all
    </Button>
  );

  return (
    <Dialog shape="medium" title={`Set aside by ${name}`} onClose={onClose}>
      <DialogForm
        submitLabel="Retry all"
        status={resolve}
        aside={discard}
        onSubmit={() => resolve.mutate("retry")}
        onCancel={onClose}
      >
        <p className="text-muted">
          These items could not be delivered, and were set aside so that later items can still be sent. Discarding them
          only cancels their delivery. The items are not deleted.
        </p>
        <Loaded queries={[batches]}>
          <ul aria-label="Batches" className="divide-y rounded-lg border">
            {batches.data?.results.map((batch) => (
              <Batch key={batch.id} batch={batch} />
            ))}
          </ul>
        </Loaded>
      </DialogForm>
    </Dialog>
  );
}

function Batch({ batch: { titles, size, error, createdAt } }: { batch: DeadLetter }): ReactNode {
  return (
    <li className="wrap-anywhere space-y-0.5 px-3 py-2.5">
      <p className="line-clamp-3 whitespace-pre-line font-medium">{titles.join("\n")}</p>
      <p className="text-muted text-xs">
        {count(size, "item")} · <RelativeTime iso={createdAt} />
      </p>
      <p className="text-bad text-xs">{error}</p>
    </li>
  );
}
