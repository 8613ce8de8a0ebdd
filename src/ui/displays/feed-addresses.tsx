import { Unlink } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { CopyBox } from "../kit/copy-box";
import { SmallButton } from "./quiet-button";

export function FeedUrls({ display: { id, name, feedUrls } }: { display: Display }): ReactNode {
  const [revoking, setRevoking] = useState(false);
  if (!feedUrls) return null;
  return (
    <div className="mt-2.5 text-muted text-xs">
      <dl className="grid grid-cols-1 items-center gap-x-3 gap-y-1 sm:grid-cols-[auto_minmax(0,1fr)] [&_code]:truncate [&_code]:text-ink">
        <dt>Atom</dt>
        <dd>
          <CopyBox label="the Atom address" text={feedUrls.atom} />
        </dd>
        <dt>JSON Feed</dt>
        <dd>
          <CopyBox label="the JSON Feed address" text={feedUrls.json} />
        </dd>
      </dl>
      <div className="mt-1.5 -mr-1.5 flex flex-wrap items-center justify-between">
        Anyone with an address can read this feed.
        <SmallButton icon={Unlink} onClick={() => setRevoking(true)}>
          Revoke
        </SmallButton>
      </div>
      {revoking && (
        <ConfirmDialog
          title={`Revoke the addresses of ${name}?`}
          verb="Revoke"
          send={() => api.displays.renewAddress.mutate({ id })}
          changes={["displays"]}
          onClose={() => setRevoking(false)}
        >
          Both stop working at once, and new ones take their place. Whoever follows this feed will need a new one.
        </ConfirmDialog>
      )}
    </div>
  );
}
