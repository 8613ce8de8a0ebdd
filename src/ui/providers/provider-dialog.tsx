import { ChevronLeft, Eye } from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "@/core/alerts";
import type { JsonObject, PreviewItem, Provider } from "@/server/api/types";
import { failureMessage } from "../api/failure";
import { useFolders, usePreferences } from "../api/lists";
import { Button } from "../kit/button";
import { Dialog, DialogForm } from "../kit/dialog";
import { Disclosure, Field, Select, TextField } from "../kit/fields";
import { Notice } from "../kit/indicators";
import { Loaded } from "../kit/states";
import { count } from "../kit/text";
import { RelativeTime } from "../kit/time";
import { PluginPicker, usePluginChoice } from "../plugins/plugin-picker";
import { SettingsForm } from "../plugins/settings-form";
import { describeLoss, hasLimit, RetentionFields, toRetention, toRetentionDraft } from "./retention-fields";
import { SchedulePicker } from "./schedule-picker";
import { type ProviderFormOptions, type ProviderFormState, useProviderForm } from "./use-provider-form";

const PREVIEW_ROWS = 5;

type ProviderDialogProps = {
  /** The provider to edit. Without it, the dialog adds a new provider. */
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

function ProviderForm({ onBack, ...options }: ProviderFormOptions & { onBack?(): void }): ReactNode {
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
              help={
                manifest?.mode === "background" &&
                "A run of this plugin can take longer. It fails only if it shows no activity for this long."
              }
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

function RetentionField({ form: { draft, edit, errors } }: { form: ProviderFormState }): ReactNode {
  const overall = usePreferences().data?.retention ?? {};
  const own = draft.retention;
  const applied = own ? toRetention(own) : overall;
  return (
    <Disclosure label="Retention" forceOpen={!!own}>
      <Field label="How much is kept" help={!hasLimit(applied) && "Everything is kept."}>
        {(control) => (
          <Select
            {...control}
            value={own ? "own" : "overall"}
            onChange={(event) => edit({ retention: event.target.value === "own" ? toRetentionDraft(null) : null })}
          >
            <option value="overall">As in Settings</option>
            <option value="own">Separate limits for this provider</option>
          </Select>
        )}
      </Field>
      {own && <RetentionFields value={own} errors={errors} onChange={(retention) => edit({ retention })} />}
      {hasLimit(applied) && (
        <Notice tone="warn">This will permanently delete {describeLoss(applied)}. Starred items are kept.</Notice>
      )}
    </Disclosure>
  );
}

/** Shows every field that the settings extract, so that the user can spot a wrong selector before saving. */
function PreviewRow({ item }: { item: PreviewItem }): ReactNode {
  const details = [item.author, item.url, item.data != null && JSON.stringify(item.data)].filter(Boolean).join(" · ");
  return (
    <li className="px-3 py-1.5">
      <div className="flex items-baseline justify-between gap-3">
        <span className="truncate">{headline(item)}</span>
        <span className="shrink-0 text-muted text-xs">
          {item.publishedAt && <RelativeTime iso={item.publishedAt} />}
        </span>
      </div>
      {item.title && item.excerpt && <p className="truncate text-muted text-xs">{item.excerpt}</p>}
      {details && <p className="truncate text-muted text-xs">{details}</p>}
    </li>
  );
}

/** Previews what the settings would collect. It runs only on a click, so that a half-typed URL is never fetched. */
function EntryPreview({ preview, config }: { preview: ProviderFormState["preview"]; config: JsonObject }): ReactNode {
  const { data, error, isPending } = preview;
  return (
    <div className="space-y-2">
      <div className="flex items-center gap-3">
        <Button icon={Eye} busy={isPending} onClick={() => preview.mutate(config)}>
          Preview
        </Button>
        <p role="status" className="truncate text-muted">
          {data && [data.name, count(data.total, "entry", "entries")].filter(Boolean).join(" · ")}
        </p>
      </div>
      {error && (
        <Notice tone="bad" role="alert">
          {failureMessage(error)}
        </Notice>
      )}
      {!!data?.items.length && (
        <ul aria-label="Preview" className="divide-y rounded-lg border">
          {data.items.slice(0, PREVIEW_ROWS).map((item, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: previewed entries have no id, and never move
            <PreviewRow key={index} item={item} />
          ))}
        </ul>
      )}
    </div>
  );
}
