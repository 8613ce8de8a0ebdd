import { buildServer } from "../../scripts/lib/steps.js";

// The store's threads, the workers and the built-in plugins run from their bundles.
export const setup = buildServer;
