import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Scope, Token } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { fieldErrors } from "../../api/failure";
import { usePlugins, useProviders, useTokens } from "../../api/lists";
import { Button } from "../../kit/button";
import { CopyBox } from "../../kit/copy-box";
import { ConfirmDialog, Dialog, DialogForm } from "../../kit/dialog";
import { Field, Select, TextField } from "../../kit/fields";
import { Loaded } from "../../kit/states";
import { RelativeTime } from "../../kit/time";
import { SectionRow } from "./section";

const SCOPES: Record<Scope, { label: string; help: string }> = {
  read: { label: "Read", help: "Can list, search, run SQL and follow the live stream. Cannot change anything." },
  publish: {
    label: "Publish to one provider",
    help: "Can post items through the API or the ntfy endpoint. Cannot read anything.",
  },
  all: { label: "All", help: "Can do everything that you can. A reader app needs this to mark items as read." },
};

export function TokenSettings(): ReactNode {
  const tokens = useTokens();
  const providers = useProviders();
  const [adding, setAdding] = useState(false);
  const [revoking, setRevoking] = useState<Token>();

  function rightsOf({ scope, providerId }: Token): string {
    if (scope !== "publish") return scope === "read" ? "Read-only" : "Full access";
    return `Publishes to ${providers.data?.find(({ id }) => id === providerId)?.name ?? "one provider"}`;
  }

  return (
    <Loaded queries={[tokens, providers]}>
      <div className="flex items-center justify-between gap-4 p-4">
        <p className="text-muted">
          {tokens.data?.length ? "A token works until it is revoked." : "No tokens yet. Make one for each app."}
        </p>
        <Button icon={Plus} onClick={() => setAdding(true)}>
          New token
        </Button>
      </div>
      <ul aria-label="Tokens" className="divide-y border-t empty:hidden">
        {tokens.data?.map((token) => (
          <SectionRow
            key={token.id}
            icon={KeyRound}
            name={token.name}
            action={
              <Button variant="ghost" aria-label={`Revoke ${token.name}`} onClick={() => setRevoking(token)}>
                Revoke
              </Button>
            }
          >
            {rightsOf(token)} · {token.lastUsedAt ? "used " : "never used"}
            {token.lastUsedAt && <RelativeTime iso={token.lastUsedAt} />}
          </SectionRow>
        ))}
      </ul>
      {adding && <TokenDialog onClose={() => setAdding(false)} />}
      {revoking && (
        <ConfirmDialog
          title={`Revoke ${revoking.name}?`}
          verb="Revoke"
          send={() => api.tokens.revoke.mutate({ id: revoking.id })}
          changes={["tokens"]}
          onClose={() => setRevoking(undefined)}
        >
          Anything that uses this token loses access immediately, and its open streams are closed. The items that it
          published are kept.
        </ConfirmDialog>
      )}
    </Loaded>
  );
}

function TokenDialog({ onClose }: { onClose(): void }): ReactNode {
  const plugins = usePlugins();
  const providers = useProviders();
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
            placeholder="The app or script that will use it"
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
