import type { ProviderManifest } from "./manifest";

/** `receive` and `import` runs are started by a request; the other kinds wait in the queue. */
export type RunKind = "scheduled" | "background" | "listen" | "receive" | "import";
export type QueuedKind = Exclude<RunKind, "receive" | "import">;

/** The kind of run that the queue starts for this plugin, if any. */
export function queuedKindOf(manifest: ProviderManifest): QueuedKind | undefined {
  if (manifest.mode !== "manual") return manifest.mode;
  return manifest.listens ? "listen" : undefined;
}

/** How items came in: a provider fetched them, somebody sent them, or they were in a file. */
export type ItemOrigin = "collected" | "posted" | "imported";

export const ORIGINS: Record<RunKind, ItemOrigin> = {
  scheduled: "collected",
  background: "collected",
  listen: "posted",
  receive: "posted",
  import: "imported",
};
