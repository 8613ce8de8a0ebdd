import { buildServer } from "../../scripts/lib/steps.js";

// Build before the tests, because the store's threads, the workers and the built-in plugins run from their bundles.
export const setup = buildServer;
