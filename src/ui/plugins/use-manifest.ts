import type { ProviderManifest } from "@/server/api/types";
import { usePlugins } from "../api/lists";

export function useProviderManifest(id: string): ProviderManifest | undefined {
  const plugin = usePlugins().data?.find((candidate) => candidate.id === id && candidate.kind === "provider");
  return plugin?.kind === "provider" ? plugin : undefined;
}
