import { useQuery } from "@tanstack/react-query";
import { CircleStop, Pause, Pencil, Play, RefreshCw, Trash2, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Provider } from "@/server/api/types";
import { api, trpc } from "../../api/client";
import { useEdit } from "../../api/edits";
import { useManifest } from "../../api/lists";
import { LazyImportDialog } from "../../import-export/lazy-dialogs";
import { offerUndo } from "../../items/deleting";
import { Button, IconButton } from "../../kit/button";
import { ConfirmDialog } from "../../kit/dialog";
import { Menu } from "../../kit/menu";
import { count } from "../../kit/text";
import { closeInUrl, idInUrl } from "../../kit/url-state";
import { isUnfinished } from "../../providers/health";
import { LazyProviderDialog } from "../../providers/lazy-provider-dialog";

type ProviderControlsProps = {
  provider: Provider;
  /** Shows text beside the run button's icon. */
  showLabel?: boolean;
};

export function ProviderControls({ provider, showLabel }: ProviderControlsProps): ReactNode {
  const { id, name, paused, system } = provider;
  const manifest = useManifest("provider", provider.plugin);
  const [dialog, setDialog] = useState<"edit" | "import" | "delete">();
  const close = (): void => setDialog(undefined);

  const openRun = isUnfinished(provider.run) ? provider.run : null;
  const runOrCancel = useEdit({
    send: (): Promise<unknown> =>
      openRun ? api.runs.cancel.mutate({ id: openRun.id }) : api.providers.run.mutate({ id }),
    changes: [],
  });
  const pause = useEdit({ send: () => api.providers.update.mutate({ id, paused: !paused }), changes: ["providers"] });

  const collects = !!manifest && manifest.mode !== "manual";
  const runButton = { icon: openRun ? CircleStop : RefreshCw, onClick: () => runOrCancel.mutate() };
  const runLabel = openRun ? `Cancel the run of ${name}` : `Run ${name} now`;

  return (
    <>
      {collects && !showLabel && <IconButton {...runButton} label={runLabel} />}
      {collects && showLabel && (
        <Button {...runButton} compact aria-label={runLabel} className="mr-1">
          {openRun ? "Cancel" : "Run"}
        </Button>
      )}
      <Menu
        label={`Options for ${name}`}
        entries={[
          { label: "Edit", icon: Pencil, onSelect: () => setDialog("edit") },
          !system &&
            manifest?.mode === "manual" && {
              label: "Import a file",
              icon: Upload,
              onSelect: () => setDialog("import"),
            },
          !system && {
            label: paused ? "Resume" : "Pause",
            icon: paused ? Play : Pause,
            onSelect: () => pause.mutate(),
          },
          !system && { label: "Delete", icon: Trash2, danger: true, onSelect: () => setDialog("delete") },
        ]}
      />
      {dialog === "edit" && <LazyProviderDialog provider={provider} onClose={close} />}
      {dialog === "import" && <LazyImportDialog provider={provider} onClose={close} />}
      {dialog === "delete" && <DeleteDialog provider={provider} onClose={close} />}
    </>
  );
}

function DeleteDialog({ provider: { id, name }, onClose }: { provider: Provider; onClose(): void }): ReactNode {
  const contents = useQuery(trpc.trash.providerContents.queryOptions({ id }, { gcTime: 0 })).data;

  async function send(): Promise<void> {
    const entry = await api.providers.delete.mutate({ id });
    if (idInUrl("provider") === id) closeInUrl("provider");
    offerUndo(entry);
  }

  return (
    <ConfirmDialog
      title={`Delete ${name}?`}
      verb="Delete"
      send={send}
      changes={["providers", "mappings"]}
      onClose={onClose}
    >
      It goes to the trash with its mappings and{" "}
      <strong className="font-medium text-ink">{contents ? describeContents(contents) : "its items"}</strong>. You can
      restore it for 30 days. To stop collecting and keep everything in place, pause it instead.
    </ConfirmDialog>
  );
}

function describeContents({ items, starred }: { items: number; starred: number }): string {
  if (items === 0) return "no items";
  if (items === 1) return starred ? "1 starred item" : "1 item, which is not starred";
  return `${count(items, "item")}, ${starred ? starred.toLocaleString() : "none"} of them starred`;
}
