import { onDemand } from "../kit/on-demand";

export const LazyOpmlDialog = onDemand(async () => (await import("./opml-dialog")).OpmlDialog);
export const LazyImportDialog = onDemand(async () => (await import("./import-dialog")).ImportDialog);
