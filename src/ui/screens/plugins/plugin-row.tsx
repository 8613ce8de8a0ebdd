import { FileText, Trash2, Unplug } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Plugin } from "@/server/api/types";
import { api } from "../../api/client";
import { Button } from "../../kit/button";
import { ConfirmDialog } from "../../kit/dialog";
import { Badge, Notice } from "../../kit/indicators";
import { Menu } from "../../kit/menu";
import { PluginIcon } from "../../plugins/plugin-icon";
import { needsConfirmation } from "./manifest-dialog";

type PluginRowProps = { plugin: Plugin; onReview(): void };

export function PluginRow({ plugin, onReview }: PluginRowProps): ReactNode {
  const about = plugin.kind
    ? [plugin.kind === "provider" ? "Provider" : "Display", plugin.version, plugin.publisher, plugin.file]
    : [];
  return (
    <li className="flex items-start gap-3 py-3 pr-2 pl-4">
      <span className="mt-0.5 grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted">
        <PluginIcon id={plugin.builtIn ? plugin.id : ""} />
      </span>
      <div className="wrap-anywhere min-w-0 flex-1">
        <div className="flex flex-wrap items-baseline gap-x-2">
          <h3 className="font-medium text-base">{plugin.name}</h3>
          <span className="text-muted text-xs">{about.filter(Boolean).join(" · ")}</span>
          <StatusBadge plugin={plugin} />
        </div>
        {plugin.kind && <p className="mt-0.5 line-clamp-2 text-muted">{plugin.description}</p>}
        {plugin.error && (
          <Notice tone="bad" className="mt-2">
            {plugin.error}
          </Notice>
        )}
      </div>
      <div className="mt-1 flex items-center gap-1">
        {needsConfirmation(plugin) && (
          <Button aria-label={`Review ${plugin.name}`} onClick={onReview}>
            Review
          </Button>
        )}
        <PluginMenu plugin={plugin} onReview={onReview} />
      </div>
    </li>
  );
}

function StatusBadge({ plugin }: { plugin: Plugin }): ReactNode {
  if (plugin.error) return <Badge tone="bad">Cannot load</Badge>;
  if (!plugin.registered) return <Badge>Not registered</Badge>;
  if (plugin.changed) return <Badge tone="warn">Changed</Badge>;
  return !plugin.builtIn && <Badge tone="good">Registered</Badge>;
}

function PluginMenu({ plugin, onReview }: PluginRowProps): ReactNode {
  const { id, name, file } = plugin;
  const [dialog, setDialog] = useState<"unregister" | "remove">();
  const confirm = {
    changes: ["plugins" as const, "providers" as const, "displays" as const],
    onClose: () => setDialog(undefined),
  };
  return (
    <>
      <Menu
        label={`Options for ${name}`}
        entries={[
          !!plugin.kind && { label: "Show the manifest", icon: FileText, onSelect: onReview },
          plugin.registered && { label: "Unregister", icon: Unplug, onSelect: () => setDialog("unregister") },
          !!file && { label: "Remove", icon: Trash2, danger: true, onSelect: () => setDialog("remove") },
        ]}
      />
      {dialog === "unregister" && (
        <ConfirmDialog
          {...confirm}
          title={`Unregister ${name}?`}
          verb="Unregister"
          send={() => api.plugins.unregister.mutate({ id })}
        >
          It stops collecting or displaying. Its providers, displays, mappings and items are kept, and work again when
          you register it.
        </ConfirmDialog>
      )}
      {dialog === "remove" && file && (
        <ConfirmDialog
          {...confirm}
          title={`Remove ${name}?`}
          verb="Remove"
          send={() => api.plugins.remove.mutate({ file })}
        >
          {file} is deleted from the plugins folder. Its providers, displays, mappings and items are kept.
        </ConfirmDialog>
      )}
    </>
  );
}
