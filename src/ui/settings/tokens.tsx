import { KeyRound, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Token } from "@/server/api/types";
import { api } from "../api/client";
import { useProviders, useTokens } from "../api/lists";
import { Button } from "../kit/button";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { Loaded } from "../kit/states";
import { RelativeTime } from "../time/relative-time";
import { SectionRow } from "./row";
import { TokenDialog } from "./token-dialog";

export function Tokens(): ReactNode {
  const [tokens, providers] = [useTokens(), useProviders()];
  const [adding, setAdding] = useState(false);
  const [revoking, setRevoking] = useState<Token>();

  function rightsOf({ scope, providerId }: Token): string {
    if (scope !== "publish") return scope === "read" ? "Reads" : "Does everything";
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
          Whatever uses this token is refused from now on, and its open streams end. What it published is kept.
        </ConfirmDialog>
      )}
    </Loaded>
  );
}
