// Installs the package outside the checkout, and uses it: npm run test:install -- [--tarball] [--reuse-addon]
import { parseArgs } from "node:util";
import { install } from "./lib/install.js";
import { runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

const { values } = parseArgs({ options: { tarball: { type: "boolean" }, "reuse-addon": { type: "boolean" } } });

await install();
await buildAll();
if (values["reuse-addon"])
  console.log("The SQLite addon is copied from the checkout, so this run does not show that it compiles on install.");
runTool("vitest/vitest.mjs", ["run", "--config", "test/install/vitest.config.js"], {
  INSTALL_FROM: values.tarball ? "tarball" : "tarball,git",
  INSTALL_REUSE_ADDON: values["reuse-addon"] ? "1" : "",
});
