"use client";

import { ArchiveRestore, FileText, RadioTower, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { TrashEntry } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/edits";
import { useProviders, useTrash } from "../api/lists";
import { quoteName, restore } from "../items/deleting";
import { Button, IconButton } from "../kit/button";
import { ConfirmDialog } from "../kit/dialog";
import { Screen } from "../kit/screen";
import { EmptyState, Loaded } from "../kit/states";
import { count } from "../kit/text";
import { RelativeTime } from "../kit/time";
import { VirtualList } from "../kit/virtual-list";

const KEPT_FOR = "Deleted providers and items are kept here for 30 days.";

const keyOf = ({ id }: TrashEntry): number => id;
const itemsIn = (entries: TrashEntry[]): number => entries.reduce((sum, { items }) => sum + items, 0);

export function TrashScreen(): ReactNode {
  const trash = useTrash();
  const providers = useProviders();
  const [destroying, setDestroying] = useState<TrashEntry | "all">();
  const entries = trash.data ?? [];
  const trashedProviders = entries.filter(({ kind }) => kind === "provider");

  function sourceOf({ providerId }: TrashEntry): string | undefined {
    const trashed = trashedProviders.find((entry) => entry.providerId === providerId);
    return trashed ? `${trashed.name} (in the trash)` : providers.data?.find(({ id }) => id === providerId)?.name;
  }

  const actions = entries.length > 0 && (
    <Button icon={Trash2} onClick={() => setDestroying("all")}>
      Empty the trash
    </Button>
  );

  return (
    <Screen title="Trash" summary={entries.length > 0 && KEPT_FOR} actions={actions}>
      <div className="card flex min-h-0 flex-1 flex-col overflow-hidden">
        <Loaded queries={[trash, providers]}>
          {entries.length === 0 ? (
            <EmptyState icon={Trash2} title="The trash is empty">
              {KEPT_FOR}
            </EmptyState>
          ) : (
            <VirtualList label="Trash" rows={entries} keyOf={keyOf} rowHeight={56}>
              {(entry) => <TrashRow entry={entry} source={sourceOf(entry)} onDestroy={() => setDestroying(entry)} />}
            </VirtualList>
          )}
        </Loaded>
      </div>
      {destroying && <DestroyDialog which={destroying} entries={entries} onClose={() => setDestroying(undefined)} />}
    </Screen>
  );
}

type TrashRowProps = { entry: TrashEntry; source?: string; onDestroy(): void };

function TrashRow({ entry, source, onDestroy }: TrashRowProps): ReactNode {
  const restoring = useEdit({ send: () => restore(entry), changes: [] });
  const isProvider = entry.kind === "provider";
  const Icon = isProvider ? RadioTower : FileText;
  return (
    <div className="flex h-14 items-center gap-3 border-b pr-2 pl-4">
      <span className="grid size-8 shrink-0 place-items-center rounded-lg bg-wash text-muted max-sm:hidden">
        <Icon />
      </span>
      <div className="min-w-0 flex-1">
        <p className="truncate font-medium text-base">{entry.name}</p>
        <p className="flex gap-1 text-muted text-xs">
          <span className="truncate">{isProvider ? `Provider with ${count(entry.items, "item")}` : source}</span>
          <span className="shrink-0">
            · <span className="max-sm:sr-only">deleted</span> <RelativeTime iso={entry.deletedAt} />
          </span>
        </p>
      </div>
      <div className="flex items-center gap-1">
        <Button
          variant="ghost"
          icon={ArchiveRestore}
          className="max-sm:[&>svg:not(.animate-spin)]:hidden"
          aria-label={`Restore ${entry.name}`}
          busy={restoring.isPending}
          onClick={() => restoring.mutate()}
        >
          Restore
        </Button>
        <IconButton icon={Trash2} label={`Delete ${entry.name} for good`} onClick={onDestroy} />
      </div>
    </div>
  );
}

type DestroyDialogProps = { which: TrashEntry | "all"; entries: TrashEntry[]; onClose(): void };

function DestroyDialog({ which, entries, onClose }: DestroyDialogProps): ReactNode {
  // Deleting a provider also deletes its items that were moved to the trash separately.
  const isAffected = (entry: TrashEntry): boolean =>
    which === "all" || entry.id === which.id || (which.kind === "provider" && entry.providerId === which.providerId);
  const affected = entries.filter(isAffected);
  const providers = affected.filter(({ kind }) => kind === "provider").length;
  const items = count(itemsIn(affected), "item");
  let subject = providers ? `${count(providers, "provider")} and ${items}` : items;
  if (which !== "all") subject = providers ? `${quoteName(which.name)} and its ${items}` : quoteName(which.name);
  return (
    <ConfirmDialog
      title={which === "all" ? "Empty the trash?" : `Delete this ${which.kind} for good?`}
      verb={which === "all" ? "Empty the trash" : "Delete for good"}
      send={() => (which === "all" ? api.trash.empty.mutate() : api.trash.destroy.mutate({ id: which.id }))}
      changes={["trash"]}
      onClose={onClose}
    >
      {subject} will be permanently deleted. This cannot be undone.
    </ConfirmDialog>
  );
}
