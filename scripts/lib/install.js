import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.js";
import { filesUnder, unlessDone } from "./stamps.js";

/**
 * A script that fails unless the build tools load. Their binaries are optional packages, so npm reports success even
 * without them.
 */
const LOAD_BUILD_TOOLS = 'require("esbuild").transformSync(""); require("@tailwindcss/postcss")';

/**
 * Returns the path of each installed package's package.json. Only these files are checked to tell whether the install
 * is intact, because checking all of the packages' files would slow down every start.
 */
function packageManifests() {
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const folders = Object.keys(packages).filter((folder) => folder.startsWith("node_modules/"));
  return filesUnder(...folders.map((folder) => `${folder}/package.json`));
}

/** Version 0.1.0 compiled better-sqlite3 12 in node_modules. Moving that to its new place saves compiling it again. */
function keepCompiledAddon() {
  const target = join(root, "sqlite/v12/node_modules");
  if (existsSync(target) || !existsSync(join(root, "node_modules/better-sqlite3/build"))) return;
  mkdirSync(target);
  for (const name of ["better-sqlite3", "bindings", "file-uri-to-path"])
    renameSync(join(root, "node_modules", name), join(target, name));
}

function installPackages({ damaged }) {
  console.log("Installing packages. The first time, this takes a few minutes.");
  keepCompiledAddon();
  // sqlite/install.cjs may have put a replacement addon here, which would shadow the version from the lock file.
  rmSync(join(root, "sqlite/node_modules"), { recursive: true, force: true });
  // `npm install` is quicker than `npm ci`, but it does not notice a half-written package. So it is used only if the
  // previous install finished, which is when npm writes this file.
  const canUpdate = !damaged && existsSync(join(root, "node_modules/.package-lock.json"));
  const command = canUpdate ? ["install", "--no-save"] : ["ci"];
  // No package needs its install script, and Prisma's would download an engine that is never used.
  run("npm", [...command, "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"]);
  run(process.execPath, ["-e", LOAD_BUILD_TOOLS]);
}

/** Installs the npm packages and the SQLite addon, unless they are already installed and intact. */
export async function install() {
  // npm chooses optional packages by platform and Node version, so a change to either needs a new install.
  const salt = [process.platform, process.arch, process.versions.modules].join();
  const step = { stamp: "node_modules/.installed", inputs: ["package-lock.json"], outputs: packageManifests, salt };
  await unlessDone(step, installPackages);
  // The SQLite addon is checked every time: install.cjs tries to load it, and installs it if that fails.
  const { status } = spawnSync(process.execPath, [join(root, "sqlite/install.cjs")], { stdio: "inherit" });
  // The script has already printed what went wrong and what to do.
  if (status !== 0) process.exit(1);
}
