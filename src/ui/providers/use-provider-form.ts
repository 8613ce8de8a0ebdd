import { type UseMutationResult, useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { toast } from "sonner";
import type { JsonObject, Preview, Provider, ProviderManifest } from "@/server/api/types";
import { api } from "../api/client";
import { useFormEdit } from "../api/edits";
import { type FieldErrors, fieldErrors } from "../api/failure";
import { initialSettings } from "../plugins/settings-schema";
import { type RetentionDraft, toRetention, toRetentionDraft } from "./retention-fields";

export type ProviderFormOptions = {
  provider: Provider | undefined;
  plugin: string;
  /** Undefined if the plugin is missing. The provider can then still be renamed and moved. */
  manifest: ProviderManifest | undefined;
  onClose(): void;
};

type ProviderDraft = Pick<Provider, "name" | "config" | "folderId" | "schedule" | "timezone"> & {
  timeout: string;
  /** Null means that the provider uses the retention in Settings. */
  retention: RetentionDraft | null;
};

export type ProviderFormState = {
  draft: ProviderDraft;
  edit(patch: Partial<ProviderDraft>): void;
  /**
   * True if the provider is run on a schedule or on demand. False if its plugin's mode is "manual", or if the plugin is
   * missing.
   */
  collects: boolean;
  errors: FieldErrors;
  save: UseMutationResult<Provider, Error, void>;
  preview: UseMutationResult<Preview, Error, JsonObject>;
};

function initialDraft({ provider, manifest }: ProviderFormOptions): ProviderDraft {
  if (provider) {
    const { name, config, folderId, schedule, timezone, timeoutSeconds } = provider;
    const retention = provider.retention && toRetentionDraft(provider.retention);
    return { name, config, folderId, schedule, timezone, retention, timeout: String(timeoutSeconds) };
  }
  const config = initialSettings(manifest?.configSchema);
  return {
    name: "",
    config,
    folderId: null,
    schedule: manifest?.schedule ?? null,
    timezone: null,
    retention: null,
    timeout: "",
  };
}

export function useProviderForm(options: ProviderFormOptions): ProviderFormState {
  const { provider, plugin, manifest, onClose } = options;
  const [initial] = useState(() => initialDraft(options));
  const [draft, setDraft] = useState(initial);
  const collects = !!manifest && manifest.mode !== "manual";

  function send(): Promise<Provider> {
    const { name, config, folderId, schedule, timezone, timeout } = draft;
    const timing = collects && { schedule, timezone, timeoutSeconds: timeout ? Number(timeout) : undefined };
    const retention = draft.retention && toRetention(draft.retention);
    if (!provider)
      return api.providers.create.mutate({ plugin, name: name.trim(), config, folderId, retention, ...timing });
    // The name and settings are sent only if the user edited them. A run may have changed them since the form opened,
    // for example because the feed moved.
    return api.providers.update.mutate({
      id: provider.id,
      folderId,
      retention,
      ...timing,
      ...(name !== initial.name && { name: name.trim() }),
      ...(config !== initial.config && { config }),
    });
  }

  const save = useFormEdit({
    send,
    changes: ["providers"],
    onDone(saved) {
      toast(`${provider ? "Saved" : "Added"} ${saved.name}`);
      onClose();
    },
  });
  const preview = useMutation({
    mutationFn: (config: JsonObject) => api.providers.preview.mutate({ plugin, config, id: provider?.id }),
    onMutate: () => save.reset(),
    // Fills in the settings that the plugin discovered, such as a site's feed URL or a guessed selector, unless the
    // user has edited the settings since asking for the preview.
    onSuccess({ config: found }, previewed) {
      setDraft((current) => {
        if (!found || current.config !== previewed) return current;
        return { ...current, config: { ...previewed, ...found } };
      });
    },
  });

  function edit(patch: Partial<ProviderDraft>): void {
    setDraft({ ...draft, ...patch });
    if (patch.config) preview.reset();
  }

  return { draft, edit, collects, errors: fieldErrors(save.error ?? preview.error), save, preview };
}
