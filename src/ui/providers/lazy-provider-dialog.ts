import { onDemand } from "../kit/on-demand";

export const LazyProviderDialog = onDemand(async () => (await import("./provider-dialog")).ProviderDialog);
