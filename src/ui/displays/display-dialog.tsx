import { type ReactNode, useState } from "react";
import type { Display, DisplayManifest, JsonObject } from "@/server/api/types";
import { api } from "../api/client";
import { useFormEdit } from "../api/edits";
import { fieldErrors } from "../api/failure";
import { Dialog, DialogForm } from "../kit/dialog";
import { TextField } from "../kit/fields";
import { Loaded } from "../kit/states";
import { type PluginGroup, PluginPicker, usePluginChoice } from "../plugins/plugin-picker";
import { SettingsForm } from "../plugins/settings-form";
import { initialSettings } from "../plugins/settings-schema";
import { DeviceSetup, useThisDevice } from "../push/device-setup";

const GROUP_TITLES = ["Notifications", "Chat and mail", "Panels", "Feeds and other programs"] as const;

function titleOf({ panel, role, summarises }: DisplayManifest): (typeof GROUP_TITLES)[number] {
  if (panel) return "Panels";
  if (role === "device" || role === "toasts") return "Notifications";
  // Only a display that a person reads, such as a chat, turns a burst of items into one message.
  return summarises ? "Chat and mail" : "Feeds and other programs";
}

/** Groups display plugins for the picker. It uses only the manifests, so that third-party plugins are grouped too. */
function groupPlugins(manifests: DisplayManifest[]): PluginGroup[] {
  return GROUP_TITLES.map((title) => ({
    title,
    options: manifests.filter((manifest) => titleOf(manifest) === title),
  })).filter(({ options }) => options.length > 0);
}

type DisplayDialogProps = {
  /** The display to edit. Without it, the dialog adds a new display. */
  display?: Display;
  panelsOnly?: boolean;
  /** The dashboard for a new panel. The default is the first dashboard. */
  dashboardId?: number;
  onSaved?(): void;
  onClose(): void;
};

export function DisplayDialog(props: DisplayDialogProps): ReactNode {
  const { display, panelsOnly, onClose } = props;
  const choice = usePluginChoice("display", display?.plugin, (manifest) => !panelsOnly || !!manifest.panel);
  const addTitle = panelsOnly ? "Add a panel" : "Add a display";
  const title = display ? `Edit ${display.name}` : addTitle;
  const groups = groupPlugins(choice.options);
  const device = useThisDevice();
  const enablesDevice = !display && choice.manifest?.role === "device";

  function choose(id: string): void {
    choice.choose(id);
    if (choice.options.some((option) => option.id === id && option.role === "device")) device.enable();
  }

  return (
    <Dialog title={title} shape={!choice.id && groups.length > 1 ? "medium" : "small"} onClose={onClose}>
      <Loaded queries={[choice.query]}>
        {!choice.id && <PluginPicker choice={{ ...choice, choose }} groups={groups} />}
        {enablesDevice && <DeviceSetup device={device} onLeave={onClose} />}
        {choice.id && !enablesDevice && <DisplayForm {...props} plugin={choice.id} manifest={choice.manifest} />}
      </Loaded>
    </Dialog>
  );
}

type DisplayFormProps = DisplayDialogProps & { plugin: string; manifest: DisplayManifest | undefined };

function DisplayForm({ display, dashboardId, plugin, manifest, onSaved, onClose }: DisplayFormProps): ReactNode {
  const [name, setName] = useState(display?.name ?? "");
  const [config, setConfig] = useState<JsonObject>(() => display?.config ?? initialSettings(manifest?.configSchema));
  // A device has no settings form. Its only setting is its push subscription, which only its own browser can create.
  const schema = manifest?.role === "device" ? undefined : manifest?.configSchema;
  const save = useFormEdit({
    send() {
      const fields = { name: name.trim() || undefined, config: schema && config };
      return display
        ? api.displays.update.mutate({ id: display.id, ...fields })
        : api.displays.create.mutate({ plugin, dashboardId, ...fields });
    },
    changes: ["displays"],
    onDone() {
      onSaved?.();
      onClose();
    },
  });
  const errors = fieldErrors(save.error);

  return (
    <DialogForm submitLabel={display ? "Save" : "Add"} status={save} onSubmit={() => save.mutate()} onCancel={onClose}>
      <TextField label="Name" placeholder={manifest?.name} value={name} error={errors.name} onChange={setName} />
      {schema && <SettingsForm schema={schema} value={config} errors={errors} onChange={setConfig} />}
    </DialogForm>
  );
}
