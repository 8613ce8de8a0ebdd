import { SquarePen } from "lucide-react";
import { type ReactNode, useState } from "react";
import { fieldErrors } from "../api/failure";
import { Button } from "../kit/button";
import { Select, TextField } from "../kit/controls";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";
import { Field } from "../kit/field";
import type { Routes } from "../routing/use-routes";
import { type Choice, type Entry, useEntry } from "./use-entry";

export function QuickEntry({ routes }: { routes: Routes }): ReactNode {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  const entry = useEntry(routes, close);
  return (
    <>
      <Button compact icon={SquarePen} onClick={() => setOpen(true)}>
        New entry
      </Button>
      {open && (
        <Dialog shape="medium" title="New entry" onClose={close}>
          <DialogForm submitLabel="Add entry" status={entry.send} onSubmit={() => entry.send.mutate()} onCancel={close}>
            <EntryFields entry={entry} />
          </DialogForm>
        </Dialog>
      )}
    </>
  );
}

function EntryFields({ entry: { draft, edit, provider, panel, send } }: { entry: Entry }): ReactNode {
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
        <ChoiceField label="Provider" choice={provider} />
        {panel && <ChoiceField label="Show on" choice={panel} />}
      </div>
    </>
  );
}

function ChoiceField({ label, choice }: { label: string; choice: Choice<{ id: number; name: string }> }): ReactNode {
  if (choice.options.length < 2) return null;
  return (
    <Field label={label}>
      {(control) => (
        <Select {...control} value={choice.chosen?.id} onChange={(event) => choice.choose(Number(event.target.value))}>
          {choice.options.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}
