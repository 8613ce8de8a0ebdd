import { CircleStop, Pause, Pencil, Play, RefreshCw, Trash2, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Provider } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { LazyImportDialog } from "../import/lazy-dialogs";
import { Button, IconButton } from "../kit/button";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { Menu } from "../kit/menu";
import { useManifest } from "../plugins/use-manifest";
import { LazyProviderDialog } from "./form/lazy-provider-dialog";
import { isOpen } from "./health";

type ProviderControlsProps = {
  provider: Provider;
  /** There is room for words beside the icon. */
  roomy?: boolean;
};

export function ProviderControls({ provider, roomy }: ProviderControlsProps): ReactNode {
  const { id, name, paused, system } = provider;
  const manifest = useManifest("provider", provider.plugin);
  const [dialog, setDialog] = useState<"edit" | "import" | "delete">();
  const close = (): void => setDialog(undefined);

  const openRun = isOpen(provider.run) ? provider.run : null;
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
      {collects && !roomy && <IconButton {...runButton} label={runLabel} />}
      {collects && roomy && (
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
      {dialog === "delete" && (
        <ConfirmDialog
          title={`Delete ${name}?`}
          verb="Delete"
          send={() => api.providers.delete.mutate({ id })}
          changes={["providers", "mappings"]}
          onClose={close}
        >
          Its items, runs and mappings are deleted with it, for good. To stop collecting and keep them, pause it
          instead.
        </ConfirmDialog>
      )}
    </>
  );
}
