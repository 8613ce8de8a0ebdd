"use client";

import type { UseQueryResult } from "@tanstack/react-query";
import { Download, FileUp, FolderPlus, Plus, RefreshCw, SearchX, Trash2, Upload } from "lucide-react";
import Link from "next/link";
import { type ReactNode, useDeferredValue, useMemo, useState } from "react";
import { toast } from "sonner";
import type { Provider } from "@/server/api/types";
import { api } from "../../api/client";
import { useEdit } from "../../api/edits";
import { useFolders, usePlugins, useProviders } from "../../api/lists";
import { LazyOpmlDialog } from "../../import-export/lazy-dialogs";
import { Button, buttonClass } from "../../kit/button";
import { FilterBox, Select } from "../../kit/fields";
import { Menu } from "../../kit/menu";
import { Screen } from "../../kit/screen";
import { EmptyState, Loaded } from "../../kit/states";
import { count } from "../../kit/text";
import { VirtualList } from "../../kit/virtual-list";
import { findSources, keepSources, keyOfSource, type ListedSource, listSources } from "../../mappings/sources";
import { isFailing } from "../../providers/health";
import { LazyProviderDialog } from "../../providers/lazy-provider-dialog";
import { FolderDialog, FolderRow } from "./folders";
import { ProviderColumns, ProviderRow } from "./provider-row";
import { ProviderSheet } from "./provider-sheet";

const STATE_FILTERS = { failing: isFailing, paused: (provider: Provider) => provider.paused };

type Showing = "all" | "failing" | "paused";

type ProviderRows = {
  queries: UseQueryResult[];
  rows: ListedSource[];
  total: number;
  failing: number;
  filter: string;
  setFilter(filter: string): void;
  showing: Showing;
  setShowing(showing: Showing): void;
};

function useProviderRows(): ProviderRows {
  const providers = useProviders();
  const folders = useFolders();
  const plugins = usePlugins();
  const [filter, setFilter] = useState("");
  const deferredFilter = useDeferredValue(filter);
  const [showing, setShowing] = useState<Showing>("all");

  const all = useMemo(
    () => listSources(providers.data ?? [], folders.data ?? []).filter((source) => source.kind !== "everything"),
    [providers.data, folders.data],
  );
  const rows = useMemo(() => {
    const found = findSources(all, deferredFilter);
    return showing === "all"
      ? found
      : keepSources(found, (row) => row.kind === "provider" && STATE_FILTERS[showing](row.provider));
  }, [all, deferredFilter, showing]);

  const total = providers.data?.length ?? 0;
  const failing = providers.data?.filter(isFailing).length ?? 0;
  return { queries: [providers, folders, plugins], rows, total, failing, filter, setFilter, showing, setShowing };
}

/**
 * Downloads through a temporary link. Navigating to the URL would count as leaving the page, which closes the live
 * stream in some browsers.
 */
function downloadOpml(): void {
  Object.assign(document.createElement("a"), { href: "/api/v1/opml", download: "" }).click();
}

export function ProvidersScreen(): ReactNode {
  const list = useProviderRows();
  const [dialog, setDialog] = useState<"provider" | "folder" | "opml">();
  const close = (): void => setDialog(undefined);
  const runAll = useEdit({
    send: () => api.providers.runAll.mutate(),
    changes: [],
    onDone: () => toast("Running every provider"),
  });

  const actions = (
    <>
      <Button compact variant="ghost" icon={RefreshCw} busy={runAll.isPending} onClick={() => runAll.mutate()}>
        Run all
      </Button>
      <Button compact variant="ghost" icon={FolderPlus} onClick={() => setDialog("folder")}>
        New folder
      </Button>
      <Link href="/trash" prefetch={false} className={buttonClass("ghost")}>
        <Trash2 />
        <span className="max-sm:sr-only">Trash</span>
      </Link>
      <Menu
        label="Import and export"
        icon={FileUp}
        entries={[
          { label: "Import OPML", icon: Upload, onSelect: () => setDialog("opml") },
          { label: "Export OPML", icon: Download, onSelect: downloadOpml },
        ]}
      />
      <Button variant="primary" icon={Plus} onClick={() => setDialog("provider")}>
        Add<span className="max-sm:sr-only"> provider</span>
      </Button>
    </>
  );

  return (
    <Screen title="Providers" summary={list.total > 0 && count(list.total, "provider")} actions={actions}>
      <div className="card flex min-h-0 flex-1 flex-col overflow-hidden">
        <Loaded queries={list.queries}>
          <ProviderTable list={list} />
        </Loaded>
      </div>
      {dialog === "provider" && <LazyProviderDialog onClose={close} />}
      {dialog === "folder" && <FolderDialog onClose={close} />}
      {dialog === "opml" && <LazyOpmlDialog onClose={close} />}
      <ProviderSheet />
    </Screen>
  );
}

function ProviderTable({ list }: { list: ProviderRows }): ReactNode {
  return (
    <>
      <div className="flex gap-2 border-b p-2.5">
        <FilterBox
          label="Filter providers"
          value={list.filter}
          onChange={list.setFilter}
          className="flex-1 sm:max-w-72"
        />
        <Select
          aria-label="Show"
          className="*:border-line"
          value={list.showing}
          onChange={(event) => list.setShowing(event.target.value as Showing)}
        >
          <option value="all">All</option>
          <option value="failing">Failing ({list.failing})</option>
          <option value="paused">Paused</option>
        </Select>
      </div>
      {list.rows.length === 0 ? (
        <EmptyState icon={SearchX} title="No provider matches" />
      ) : (
        <>
          <ProviderColumns />
          <VirtualList
            label="Providers"
            rows={list.rows}
            keyOf={keyOfSource}
            rowHeight={56}
            className="[scrollbar-gutter:stable]"
          >
            {(row) => {
              if (row.kind === "provider") return <ProviderRow provider={row.provider} />;
              return (
                row.kind === "folder" &&
                row.folderId && <FolderRow folder={{ id: row.folderId, name: row.name }} size={row.size} />
              );
            }}
          </VirtualList>
        </>
      )}
      {list.total === 1 && (
        <p className="border-t p-4 text-center text-muted">
          A provider is one source of items: a feed, a mailbox, your own notes. Add your first one above.
        </p>
      )}
    </>
  );
}
