import { onDemand } from "../kit/on-demand";

export const LazyDisplayDialog = onDemand(async () => (await import("./display-dialog")).DisplayDialog);
