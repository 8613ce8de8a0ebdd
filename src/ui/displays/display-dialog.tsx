import { type ReactNode, useState } from "react";
import type { Display, DisplayManifest, JsonObject } from "@/server/api/types";
import { api } from "../api/client";
import { fieldErrors } from "../api/failure";
import { useFormEdit } from "../api/use-edit";
import { TextField } from "../kit/controls";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";
import { Loaded } from "../kit/states";
import { PluginPicker } from "../plugins/plugin-picker";
import { usePluginChoice } from "../plugins/use-plugin-choice";
import { DeviceSetup } from "../push/device-setup";
import { useThisDevice } from "../push/use-this-device";
import { initialSettings } from "../settings-form/schema";
import { SettingsForm } from "../settings-form/settings-form";
import { groupPlugins } from "./display-groups";

type DisplayDialogProps = {
  /** Left out, a new one is added. */
  display?: Display;
  panelsOnly?: boolean;
  /** Where a new panel goes. Left out, it is the first. */
  dashboardId?: number;
  onSaved?(): void;
  onClose(): void;
};

export function DisplayDialog(props: DisplayDialogProps): ReactNode {
  const { display, panelsOnly, onClose } = props;
  const choice = usePluginChoice("display", display?.plugin, (manifest) => !panelsOnly || !!manifest.panel);
  const title = display ? `Edit ${display.name}` : panelsOnly ? "Add a panel" : "Add a display";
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
  // A device's settings are its subscription, which only its own browser can make.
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
