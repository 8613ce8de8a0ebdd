"use client";

import { useQuery } from "@tanstack/react-query";
import { Puzzle } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import type { Plugin } from "@/server/api/types";
import { trpc } from "../../api/client";
import { refreshLists, usePlugins } from "../../api/lists";
import { CopyBox } from "../../kit/copy-box";
import { Screen } from "../../kit/screen";
import { EmptyState, Loaded } from "../../kit/states";
import { ManifestDialog } from "./manifest-dialog";
import { PluginRow } from "./plugin-row";
import { UploadButtons } from "./upload-buttons";

/** The key is the file name where there is one, because two files can claim the same plugin id and both are listed. */
const keyOf = (plugin: Plugin): string => plugin.file ?? plugin.id;

export function PluginsScreen(): ReactNode {
  const query = usePlugins();
  const [reviewing, setReviewing] = useState<string>();
  // Refetch the list when the screen opens, because that makes the server scan the plugins folder for new files.
  useEffect(() => {
    void refreshLists(["plugins"]);
  }, []);

  const plugins = query.data ?? [];
  const own = plugins.filter((plugin) => !plugin.builtIn);
  const reviewed = plugins.find((plugin) => keyOf(plugin) === reviewing);
  const review = (plugin: Plugin): void => setReviewing(keyOf(plugin));
  const row = (plugin: Plugin): ReactNode => (
    <PluginRow key={keyOf(plugin)} plugin={plugin} onReview={() => review(plugin)} />
  );

  return (
    <Screen
      title="Plugins"
      summary="A plugin must be registered before you can use it."
      actions={<UploadButtons onUploaded={review} />}
    >
      <Loaded queries={[query]}>
        <div className="relative -m-1 space-y-6 overflow-y-auto p-1">
          <section className="space-y-2">
            <h2 className="eyebrow pl-1">Yours</h2>
            <div className="card divide-y">
              {own.length > 0 ? (
                <ul className="divide-y">{own.map(row)}</ul>
              ) : (
                <EmptyState icon={Puzzle} title="No plugins of your own yet">
                  Upload a .mjs, .js or .ts file, or a package folder. You can review it before it collects anything.
                </EmptyState>
              )}
              <FolderHint />
            </div>
          </section>
          <section className="space-y-2">
            <h2 className="eyebrow pl-1">Built in</h2>
            <ul className="card divide-y">{plugins.filter((plugin) => plugin.builtIn).map(row)}</ul>
          </section>
        </div>
      </Loaded>
      {reviewed?.kind && <ManifestDialog plugin={reviewed} onClose={() => setReviewing(undefined)} />}
    </Screen>
  );
}

function FolderHint(): ReactNode {
  const folder = useQuery(trpc.plugins.folder.queryOptions()).data;
  if (!folder) return null;
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-4 gap-y-2 px-4 py-2.5">
      <p className="text-muted text-xs">Plugins put into this folder are found too, with no restart.</p>
      <CopyBox label="the folder’s path" text={folder.path} />
    </div>
  );
}
