import { Moon, SendHorizontal } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { onDemand } from "../kit/on-demand";
import { useManifest } from "../plugins/use-manifest";
import { Backlog } from "./backlog";
import { describeTiming } from "./describe-timing";
import { SmallButton } from "./quiet-button";

const TimingDialog = onDemand(async () => (await import("./timing-dialog")).TimingDialog);

export function DeliveryControls({ display, className }: { display: Display; className?: string }): ReactNode {
  const manifest = useManifest("display", display.plugin);
  const [editing, setEditing] = useState(false);
  const test = useEdit({
    send: () => api.displays.test.mutate({ id: display.id }),
    changes: ["displays"],
    onDone: () => toast(`Sent a test to ${display.name}`),
  });
  if (!manifest?.delivers && display.backlog === 0) return null;

  return (
    <div className={className}>
      <div className="-mx-1.5 flex flex-wrap items-center gap-x-1 text-muted">
        <SmallButton icon={SendHorizontal} busy={test.isPending} onClick={() => test.mutate()}>
          Send a test
        </SmallButton>
        {manifest?.alerts && (
          <SmallButton icon={Moon} onClick={() => setEditing(true)}>
            {describeTiming(display.timing) || "Quiet hours and digests"}
          </SmallButton>
        )}
        {display.backlog > 0 && <Backlog display={display} />}
      </div>
      {editing && <TimingDialog display={display} onClose={() => setEditing(false)} />}
    </div>
  );
}
