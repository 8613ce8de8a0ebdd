import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import type { Manifest, Plugin } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { Dialog, DialogForm } from "../../kit/dialog";
import { ExternalLink } from "../../kit/external-link";
import { Facts } from "../../kit/facts";
import { Notice } from "../../kit/indicators";
import { describeSchedule } from "../../providers/schedule";

type LoadedPlugin = Plugin & Manifest;

const MODES = {
  scheduled: "Scheduled: a short job, run when it is due",
  background: "Background: a long job that stores items as it goes",
  manual: "Manual: it takes items as they are sent",
};

export function needsConfirmation(plugin: Plugin): boolean {
  return !!plugin.kind && !plugin.error && (!plugin.registered || !!plugin.changed);
}

export function ManifestDialog({ plugin, onClose }: { plugin: LoadedPlugin; onClose(): void }): ReactNode {
  const register = useFormEdit({
    send: () => api.plugins.register.mutate({ id: plugin.id }),
    changes: ["plugins", "providers", "displays"],
    onDone() {
      toast(`Registered ${plugin.name}. Add it under ${plugin.kind === "provider" ? "Providers" : "Mappings"}.`);
      onClose();
    },
  });
  const confirming = needsConfirmation(plugin) || register.isPending;
  return (
    <Dialog shape="medium" title={confirming ? `Register ${plugin.name}?` : plugin.name} onClose={onClose}>
      {confirming ? (
        <DialogForm submitLabel="Register" status={register} onSubmit={() => register.mutate()} onCancel={onClose}>
          <ManifestFacts plugin={plugin} />
          <SandboxNotice />
        </DialogForm>
      ) : (
        <div className="space-y-4 overflow-y-auto p-5">
          <ManifestFacts plugin={plugin} />
        </div>
      )}
    </Dialog>
  );
}

function abilities(manifest: Manifest): Record<string, ReactNode> {
  if (manifest.kind === "display") {
    return {
      Kind: manifest.panel ? "Display: it draws a panel" : "Display: it receives the items that you map to it",
      Alerts: manifest.alerts ? "Yes, so it is sent only new items, not older ones" : "No",
    };
  }
  return {
    Kind: "Provider: it collects items",
    Mode: MODES[manifest.mode],
    "Default schedule": manifest.schedule && describeSchedule(manifest.schedule),
    Listens: manifest.listens && "Yes, for as long as its provider is active",
    Receives: manifest.receives && "Requests to a secret URL",
    "Reports progress": manifest.reportsProgress ? "Yes" : "No",
  };
}

function ManifestFacts({ plugin }: { plugin: LoadedPlugin }): ReactNode {
  return (
    <>
      {plugin.changed && (
        <Notice tone="warn">
          Its code has changed since you registered version {plugin.changed.registeredVersion}, and the new code is
          already in use.
        </Notice>
      )}
      <p className="wrap-anywhere text-base">{plugin.description}</p>
      <Facts
        facts={{
          Id: plugin.id,
          Version: plugin.version,
          Publisher: plugin.publisher ?? (plugin.builtIn ? "Built in" : "Not stated"),
          Link: plugin.publisherUrl && (
            <ExternalLink href={plugin.publisherUrl} className="link">
              {plugin.publisherUrl}
            </ExternalLink>
          ),
          File: plugin.file,
          ...abilities(plugin),
        }}
      />
    </>
  );
}

function SandboxNotice(): ReactNode {
  return (
    <div className="space-y-2">
      <p className="flex gap-2 rounded-lg bg-wash px-3 py-2">
        <ShieldCheck className="mt-0.5 text-good" />
        <span>
          <b className="font-semibold">Its bugs are contained.</b> It runs in a separate process, which cannot access
          your files or start programs. If it crashes, hangs, fills its memory or floods the app, only its own run
          fails.
        </span>
      </p>
      <Notice tone="warn">
        <b className="font-semibold">This does not protect you from malicious code.</b> A plugin can use the network, so
        it can reach other machines and pass on any data that it is given. Register only code that you trust.
      </Notice>
    </div>
  );
}
