import type { UseQueryResult } from "@tanstack/react-query";
import clsx from "clsx";
import { ChevronRight } from "lucide-react";
import Link from "next/link";
import { type ReactNode, useState } from "react";
import type { Manifest, Plugin } from "@/server/api/types";
import { type ManifestOfKind, usePlugins } from "../api/lists";
import { PluginIcon } from "./plugin-icon";

type PluginChoice<Chosen extends Manifest = Manifest> = {
  query: UseQueryResult;
  options: Chosen[];
  id: string | undefined;
  manifest: Chosen | undefined;
  choose(id: string): void;
  /** Goes back to the list of plugins. It is undefined unless the user chose from that list. */
  reset: (() => void) | undefined;
};

/**
 * Decides which plugin a form is for. `fixed` is the plugin's id when an existing provider or display is being edited.
 * Without it, the plugin is the one that the user chose, or else the only one on offer, if there is just one.
 */
export function usePluginChoice<Kind extends Manifest["kind"]>(
  kind: Kind,
  fixed: string | undefined,
  offered: (manifest: ManifestOfKind<Kind>) => boolean,
): PluginChoice<ManifestOfKind<Kind>> {
  const query = usePlugins();
  const [chosen, choose] = useState<string>();
  const plugins = (query.data ?? []).filter((plugin) => plugin.kind === kind) as (Plugin & ManifestOfKind<Kind>)[];
  const options = plugins.filter((plugin) => plugin.registered && !plugin.error && offered(plugin));
  const id = fixed ?? chosen ?? (options.length === 1 ? options[0]?.id : undefined);
  const manifest = plugins.find((plugin) => plugin.id === id);
  return { query, options, id, manifest, choose, reset: chosen ? () => choose(undefined) : undefined };
}

export type PluginGroup = { title: string; options: Manifest[] };

type Choice = Pick<PluginChoice, "options" | "choose">;

/** Lists the plugins to choose from. With several groups, it uses two columns and needs a dialog of medium width. */
export function PluginPicker({ choice, groups = [] }: { choice: Choice; groups?: PluginGroup[] }): ReactNode {
  return (
    <>
      <div className="overflow-y-auto p-2">
        {groups.length > 1 ? (
          groups.map(({ title, options }) => (
            <div key={title}>
              <h3 className="eyebrow px-3 pt-3 pb-1">{title}</h3>
              <Options dense label={title} options={options} choose={choice.choose} />
            </div>
          ))
        ) : (
          <Options label="Plugins" options={choice.options} choose={choice.choose} />
        )}
      </div>
      <p className="border-t px-5 py-3 text-muted text-xs">
        Registering a plugin under{" "}
        <Link href="/plugins" prefetch={false} className="link">
          Plugins
        </Link>{" "}
        adds it to this list.
      </p>
    </>
  );
}

function Options({ label, dense, options, choose }: Choice & { label: string; dense?: boolean }): ReactNode {
  return (
    <ul aria-label={label} className={clsx(dense && "grid sm:grid-cols-2")}>
      {options.map(({ id, name, description }) => (
        <li key={id}>
          <button
            type="button"
            title={dense ? description : undefined}
            onClick={() => choose(id)}
            className={clsx(
              "flex size-full gap-3 rounded-lg px-3 text-left -outline-offset-2 hover:bg-wash",
              dense ? "py-2" : "items-center py-2.5",
            )}
          >
            <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-wash text-muted">
              <PluginIcon id={id} />
            </span>
            <span className="min-w-0 flex-1">
              <span className="block font-medium text-base">{name}</span>
              <span className="line-clamp-2 text-muted text-xs">{description}</span>
            </span>
            {!dense && <ChevronRight className="text-faint" />}
          </button>
        </li>
      ))}
    </ul>
  );
}
