import type { Manifest, Plugin } from "@/server/api/types";
import { usePlugins } from "../api/lists";

export type ManifestOfKind<Kind> = Extract<Manifest, { kind: Kind }>;

export function useManifest<Kind extends Manifest["kind"]>(kind: Kind, id: string): ManifestOfKind<Kind> | undefined {
  return usePlugins().data?.find(
    (plugin): plugin is Plugin & ManifestOfKind<Kind> => plugin.kind === kind && plugin.id === id,
  );
}
