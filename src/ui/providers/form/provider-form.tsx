import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { useFolders } from "../../api/lists";
import { Button } from "../../kit/button";
import { Select, TextField } from "../../kit/controls";
import { DialogForm } from "../../kit/dialog-form";
import { Disclosure } from "../../kit/disclosure";
import { Field } from "../../kit/field";
import { SchedulePicker } from "../../schedule/schedule-picker";
import { SettingsForm } from "../../settings-form/settings-form";
import { EntryPreview } from "./entry-preview";
import { RetentionField } from "./retention-field";
import { type ProviderFormOptions, type ProviderFormState, useProviderForm } from "./use-provider-form";

export function ProviderForm({ onBack, ...options }: ProviderFormOptions & { onBack?(): void }): ReactNode {
  const { provider, manifest, onClose } = options;
  const form = useProviderForm(options);
  const { draft, edit, errors, save, preview } = form;
  const back = onBack && (
    <Button variant="ghost" icon={ChevronLeft} className="-ml-2.5" onClick={onBack}>
      Back
    </Button>
  );

  return (
    <DialogForm
      submitLabel={provider ? "Save" : "Add"}
      status={save}
      aside={back}
      onSubmit={() => save.mutate()}
      onCancel={onClose}
    >
      {manifest && (
        <SettingsForm
          schema={manifest.configSchema}
          value={draft.config}
          errors={errors}
          onChange={(config) => edit({ config })}
        />
      )}
      {manifest?.previews && <EntryPreview preview={preview} config={draft.config} />}
      <div className="flex gap-4 not-first:border-t not-first:pt-4 max-sm:flex-col">
        <TextField
          label="Name"
          placeholder={preview.data?.name ?? "Suggested by the plugin"}
          value={draft.name}
          error={errors.name}
          onChange={(name) => edit({ name })}
        />
        <FolderField form={form} />
      </div>
      {form.collects && (
        <>
          <SchedulePicker providerId={provider?.id} value={draft} errors={errors} onChange={edit} />
          <Disclosure label="Time limit" forceOpen={!!errors.timeoutSeconds}>
            <TextField
              type="number"
              label="Seconds before a run fails"
              help={manifest?.mode === "background" && "For this plugin, seconds without a word from it."}
              placeholder="60"
              value={draft.timeout}
              error={errors.timeoutSeconds}
              onChange={(timeout) => edit({ timeout })}
            />
          </Disclosure>
        </>
      )}
      <RetentionField form={form} />
    </DialogForm>
  );
}

function FolderField({ form: { draft, edit, errors } }: { form: ProviderFormState }): ReactNode {
  const folders = useFolders().data;
  if (!folders?.length) return null;
  return (
    <Field label="Folder" error={errors.folderId}>
      {(control) => (
        <Select
          {...control}
          value={draft.folderId ?? ""}
          onChange={(event) => edit({ folderId: Number(event.target.value) || null })}
        >
          <option value="">None</option>
          {folders.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}
