// Installs the app outside the checkout in each documented way, and uses it:
// npm run test:install -- [--from tarball,git,clone] [--node PATH] [--npm VERSION] [--reuse-addon]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { install } from "./lib/install.js";
import { run, runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "tarball,git,clone" },
    tarball: { type: "boolean" },
    node: { type: "string", default: process.execPath },
    npm: { type: "string" },
    "reuse-addon": { type: "boolean" },
  },
});

/** Installs the given version of npm in a temporary folder, and returns the folder that contains its executable. */
function installNpm(version, path) {
  const prefix = mkdtempSync(join(tmpdir(), "infoagg-npm-"));
  process.on("exit", () => rmSync(prefix, { recursive: true, force: true }));
  run("npm", ["install", "--prefix", prefix, "--no-audit", "--no-fund", `npm@${version}`], { PATH: path });
  return join(prefix, "node_modules/.bin");
}

await install();
await buildAll();

const folders = [dirname(resolve(values.node)), process.env.PATH];
if (values.npm) folders.unshift(installNpm(values.npm, folders.join(delimiter)));
if (values["reuse-addon"])
  console.log("The SQLite addon is copied from the checkout, so this run does not show that it compiles on install.");
runTool("vitest/vitest.mjs", ["run", "--config", "test/install/vitest.config.js"], {
  PATH: folders.join(delimiter),
  INSTALL_FROM: values.tarball ? "tarball" : values.from,
  INSTALL_NPM: values.npm ?? "",
  INSTALL_REUSE_ADDON: values["reuse-addon"] ? "1" : "",
});
