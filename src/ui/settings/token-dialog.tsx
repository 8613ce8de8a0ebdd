import { type ReactNode, useState } from "react";
import type { Scope } from "@/server/api/types";
import { api } from "../api/client";
import { fieldErrors } from "../api/failure";
import { usePlugins, useProviders } from "../api/lists";
import { useFormEdit } from "../api/use-edit";
import { Button } from "../kit/button";
import { Select, TextField } from "../kit/controls";
import { CopyBox } from "../kit/copy-box";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";
import { Field } from "../kit/field";

const SCOPES: Record<Scope, { label: string; help: string }> = {
  read: { label: "Read", help: "Lists, search, SQL and the live stream. It changes nothing." },
  publish: { label: "Publish to one provider", help: "Posts items, by the API or as ntfy does. It reads nothing." },
  all: { label: "All", help: "All that you can do. A reader app needs it to mark items as read." },
};

export function TokenDialog({ onClose }: { onClose(): void }): ReactNode {
  const [plugins, providers] = [usePlugins(), useProviders()];
  const manual = plugins.data?.filter((plugin) => plugin.kind === "provider" && plugin.mode === "manual");
  const targets = providers.data?.filter(({ plugin, system }) => !system && manual?.some(({ id }) => id === plugin));
  const [name, setName] = useState("");
  const [scope, setScope] = useState<Scope>("read");
  const [chosen, setChosen] = useState<number>();
  const providerId = scope === "publish" ? (chosen ?? targets?.[0]?.id) : undefined;
  const make = useFormEdit({ send: () => api.tokens.create.mutate({ name, scope, providerId }), changes: ["tokens"] });

  return (
    <Dialog title={make.data?.name ?? "New token"} onClose={onClose}>
      {make.data ? (
        <CreatedToken token={make.data.token} onClose={onClose} />
      ) : (
        <DialogForm submitLabel="Make token" status={make} onSubmit={() => make.mutate()} onCancel={onClose}>
          <TextField
            label="Name"
            placeholder="What will use it"
            value={name}
            error={fieldErrors(make.error).name}
            onChange={setName}
          />
          <Field label="Scope" help={SCOPES[scope].help}>
            {(control) => (
              <Select {...control} value={scope} onChange={(event) => setScope(event.target.value as Scope)}>
                {Object.entries(SCOPES).map(([value, { label }]) => (
                  <option key={value} value={value} disabled={value === "publish" && !targets?.length}>
                    {label}
                  </option>
                ))}
              </Select>
            )}
          </Field>
          {scope === "publish" && (
            <Field label="Provider">
              {(control) => (
                <Select {...control} value={providerId} onChange={(event) => setChosen(Number(event.target.value))}>
                  {targets?.map((provider) => (
                    <option key={provider.id} value={provider.id}>
                      {provider.name}
                    </option>
                  ))}
                </Select>
              )}
            </Field>
          )}
        </DialogForm>
      )}
    </Dialog>
  );
}

function CreatedToken({ token, onClose }: { token: string; onClose(): void }): ReactNode {
  return (
    <div className="grid gap-4 p-5">
      <p role="status" className="text-muted">
        Copy the token now. Only its hash is stored, so it cannot be shown again.
      </p>
      <CopyBox label="the token" text={token} />
      <Button autoFocus variant="primary" className="ml-auto" onClick={onClose}>
        Done
      </Button>
    </div>
  );
}
