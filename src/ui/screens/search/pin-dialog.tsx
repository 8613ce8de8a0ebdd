import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Display } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { fieldErrors } from "../../api/failure";
import { useDashboards } from "../../api/lists";
import { Dialog, DialogForm } from "../../kit/dialog";
import { Field, Select, TextField } from "../../kit/fields";
import { dashboardUrl } from "../../kit/url-state";

/** How long the toast stays: long enough to reach its button by keyboard. */
const TOAST_MS = 12_000;

/** Creates a list panel, and maps Everything to it with the query as the filter. */
async function pin(query: string, panel: { name: string; dashboardId?: number }): Promise<Display> {
  const display = await api.displays.create.mutate({ plugin: "list", ...panel });
  try {
    await api.mappings.create.mutate({ displayId: display.id, filter: query || null });
    return display;
  } catch (error) {
    // Delete the new panel, so that failed attempts do not leave empty panels behind.
    await api.displays.delete.mutate({ id: display.id });
    throw error;
  }
}

export function PinDialog({ query, onClose }: { query: string; onClose(): void }): ReactNode {
  const router = useRouter();
  const dashboards = useDashboards().data ?? [];
  const suggested = query.slice(0, 60) || "Everything";
  const [name, setName] = useState(suggested);
  const [chosen, setChosen] = useState<number>();
  const dashboardId = chosen ?? dashboards[0]?.id;

  const save = useFormEdit({
    send: () => pin(query, { name: name.trim() || suggested, dashboardId }),
    changes: ["displays", "mappings"],
    onDone(panel) {
      toast(`Pinned ${panel.name}`, {
        duration: TOAST_MS,
        action: { label: "Show", onClick: () => router.push(dashboardId ? dashboardUrl(dashboardId) : "/") },
      });
      onClose();
    },
  });

  return (
    <Dialog title="Pin as a panel" onClose={onClose}>
      <DialogForm submitLabel="Pin" status={save} onSubmit={() => save.mutate()} onCancel={onClose}>
        <p className="wrap-anywhere text-muted">
          The panel shows every item{query && " that matches "}
          {query && <code className="rounded bg-wash px-1 text-ink text-xs">{query}</code>}, and new ones as they
          arrive.
        </p>
        <TextField label="Name" value={name} error={fieldErrors(save.error).name} onChange={setName} />
        {dashboards.length > 1 && (
          <Field label="Dashboard">
            {(control) => (
              <Select {...control} value={dashboardId} onChange={(event) => setChosen(Number(event.target.value))}>
                {dashboards.map((dashboard) => (
                  <option key={dashboard.id} value={dashboard.id}>
                    {dashboard.name}
                  </option>
                ))}
              </Select>
            )}
          </Field>
        )}
      </DialogForm>
    </Dialog>
  );
}
