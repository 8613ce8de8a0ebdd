import type { ReactNode } from "react";
import { fieldErrors } from "../../api/failure";
import { DialogForm } from "../../kit/dialog";
import { DialogWindow } from "../../kit/dialog-window";
import { Field, Select, TextField } from "../../kit/fields";
import type { EntryForm, Picker } from "./use-entry";

export function EntryDialog({ entry, onClose }: { entry: EntryForm; onClose(): void }): ReactNode {
  return (
    <DialogWindow shape="medium" title="New entry" onClose={onClose}>
      <DialogForm submitLabel="Add entry" status={entry.send} onSubmit={() => entry.send.mutate()} onCancel={onClose}>
        <EntryFields entry={entry} />
      </DialogForm>
    </DialogWindow>
  );
}

function EntryFields({ entry: { draft, edit, provider, panel, send } }: { entry: EntryForm }): ReactNode {
  const errors = fieldErrors(send.error);
  return (
    <>
      <TextField
        label="Title"
        value={draft.title}
        error={errors["items.0.title"]}
        onChange={(title) => edit({ title })}
      />
      <Field label="Text" error={errors["items.0.text"]}>
        {(control) => (
          <textarea
            {...control}
            rows={5}
            className="control py-2"
            value={draft.text}
            onChange={(event) => edit({ text: event.target.value })}
            onKeyDown={(event) => {
              if (event.key === "Enter" && (event.metaKey || event.ctrlKey)) event.currentTarget.form?.requestSubmit();
            }}
          />
        )}
      </Field>
      <div className="grid gap-4 sm:grid-cols-2">
        <TextField
          label="Link"
          inputMode="url"
          placeholder="https://"
          value={draft.link}
          error={errors["items.0.url"]}
          onChange={(link) => edit({ link })}
        />
        <TextField
          label="Tags"
          placeholder="Separated by commas"
          value={draft.tags}
          onChange={(tags) => edit({ tags })}
        />
        <PickerField label="Provider" picker={provider} />
        {panel && <PickerField label="Show on" picker={panel} />}
      </div>
    </>
  );
}

function PickerField({ label, picker }: { label: string; picker: Picker<{ id: number; name: string }> }): ReactNode {
  if (picker.options.length < 2) return null;
  return (
    <Field label={label}>
      {(control) => (
        <Select {...control} value={picker.chosen?.id} onChange={(event) => picker.choose(Number(event.target.value))}>
          {picker.options.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}
