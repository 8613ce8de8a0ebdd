import type { Display, DisplayManifest } from "@/server/api/types";
import { usePlugins } from "../api/lists";

export function useDisplayManifest(display: Display): DisplayManifest | undefined {
  const plugin = usePlugins().data?.find(({ id, kind }) => id === display.plugin && kind === "display");
  return plugin?.kind === "display" ? plugin : undefined;
}
