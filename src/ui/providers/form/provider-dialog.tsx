import type { ReactNode } from "react";
import type { Provider } from "@/server/api/types";
import { Dialog } from "../../kit/dialog";
import { Loaded } from "../../kit/states";
import { PluginPicker } from "../../plugins/plugin-picker";
import { usePluginChoice } from "../../plugins/use-plugin-choice";
import { ProviderForm } from "./provider-form";

type ProviderDialogProps = {
  /** Left out, a new one is added. */
  provider?: Provider;
  onClose(): void;
};

export function ProviderDialog({ provider, onClose }: ProviderDialogProps): ReactNode {
  const choice = usePluginChoice("provider", provider?.plugin, ({ id }) => id !== "system");
  const adding = choice.manifest ? `Add a provider: ${choice.manifest.name}` : "Add a provider";
  return (
    <Dialog shape="medium" title={provider ? `Edit ${provider.name}` : adding} onClose={onClose}>
      <Loaded queries={[choice.query]}>
        {choice.id ? (
          <ProviderForm
            provider={provider}
            plugin={choice.id}
            manifest={choice.manifest}
            onBack={choice.reset}
            onClose={onClose}
          />
        ) : (
          <PluginPicker choice={choice} />
        )}
      </Loaded>
    </Dialog>
  );
}
