import type { ProviderManifest } from "./manifest";

/** `receive` and `import` runs are started by a request; the other kinds wait in the queue. */
export type RunKind = "scheduled" | "background" | "listen" | "receive" | "import";
export type QueuedKind = Exclude<RunKind, "receive" | "import">;

/**
 * Returns the kind of run that is queued for this plugin's providers. Returns undefined for a manual plugin without
 * `listen`, whose providers only take items that are sent to them.
 */
export function queuedKindOf(manifest: ProviderManifest): QueuedKind | undefined {
  if (manifest.mode !== "manual") return manifest.mode;
  return manifest.listens ? "listen" : undefined;
}

/** How items arrived: a provider fetched them, somebody sent them in, or they were imported from a file. */
export type ItemOrigin = "collected" | "posted" | "imported";

export const ORIGINS: Record<RunKind, ItemOrigin> = {
  scheduled: "collected",
  background: "collected",
  listen: "posted",
  receive: "posted",
  import: "imported",
};
