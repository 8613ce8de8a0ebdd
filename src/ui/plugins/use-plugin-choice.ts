import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Manifest, Plugin } from "@/server/api/types";
import { usePlugins } from "../api/lists";
import type { ManifestOfKind } from "./use-manifest";

export type PluginChoice<Chosen extends Manifest = Manifest> = {
  query: UseQueryResult;
  options: Chosen[];
  id: string | undefined;
  manifest: Chosen | undefined;
  choose(id: string): void;
  /** Goes back to the options, where there was a choice. */
  reset: (() => void) | undefined;
};

/** Which plugin a form is for: the `fixed` one of something that exists, the only one on offer, or the one chosen. */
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
