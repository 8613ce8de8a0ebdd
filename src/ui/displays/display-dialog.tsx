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
import { initialSettings } from "../settings-form/schema";
import { SettingsForm } from "../settings-form/settings-form";

type DisplayDialogProps = {
  /** Left out, a new one is added. */
  display?: Display;
  panelsOnly?: boolean;
  onSaved?(): void;
  onClose(): void;
};

export function DisplayDialog(props: DisplayDialogProps): ReactNode {
  const { display, panelsOnly, onClose } = props;
  const choice = usePluginChoice("display", display?.plugin, (manifest) => !panelsOnly || !!manifest.panel);
  const title = display ? `Edit ${display.name}` : panelsOnly ? "Add a panel" : "Add a display";
  return (
    <Dialog title={title} onClose={onClose}>
      <Loaded queries={[choice.query]}>
        {choice.id ? (
          <DisplayForm {...props} plugin={choice.id} manifest={choice.manifest} />
        ) : (
          <PluginPicker choice={choice} />
        )}
      </Loaded>
    </Dialog>
  );
}

type DisplayFormProps = DisplayDialogProps & { plugin: string; manifest: DisplayManifest | undefined };

function DisplayForm({ display, plugin, manifest, onSaved, onClose }: DisplayFormProps): ReactNode {
  const [name, setName] = useState(display?.name ?? "");
  const [config, setConfig] = useState<JsonObject>(() => display?.config ?? initialSettings(manifest?.configSchema));
  const save = useFormEdit({
    send() {
      const fields = { name: name.trim() || undefined, config: manifest && config };
      return display
        ? api.displays.update.mutate({ id: display.id, ...fields })
        : api.displays.create.mutate({ plugin, ...fields });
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
      {manifest && <SettingsForm schema={manifest.configSchema} value={config} errors={errors} onChange={setConfig} />}
    </DialogForm>
  );
}
