import { onDemand } from "../kit/on-demand";

export const LazyFilterDialog = onDemand(async () => (await import("./filter-dialog")).FilterDialog);
