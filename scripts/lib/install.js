import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.js";
import { filesUnder, unlessDone } from "./stamps.js";

/** The build's tools have their binaries in optional packages, and npm reports success when it fails to get those. */
const LOAD_BUILD_TOOLS = 'require("esbuild").transformSync(""); require("@tailwindcss/postcss")';

/** One file stands for each installed package, since checking all of their files would slow every start. */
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
  // A copy that sqlite/install.cjs made as a repair would hide the version in the lock file.
  rmSync(join(root, "sqlite/node_modules"), { recursive: true, force: true });
  // `npm install` is quicker, but takes a half-written package for a whole one. npm writes this file when it finishes.
  const canUpdate = !damaged && existsSync(join(root, "node_modules/.package-lock.json"));
  const command = canUpdate ? ["install", "--no-save"] : ["ci"];
  // No package needs its install script, and Prisma's would download an engine that is never used.
  run("npm", [...command, "--include=dev", "--include=optional", "--ignore-scripts", "--no-audit", "--no-fund"]);
  run(process.execPath, ["-e", LOAD_BUILD_TOOLS]);
}

export async function install() {
  // npm picks optional packages by the platform and the version of Node.
  const salt = [process.platform, process.arch, process.versions.modules].join();
  const step = { stamp: "node_modules/.installed", inputs: ["package-lock.json"], outputs: packageManifests, salt };
  await unlessDone(step, installPackages);
  // The addon has no stamp: it is tried each time, and installed if it does not load.
  const { status } = spawnSync(process.execPath, [join(root, "sqlite/install.cjs")], { stdio: "inherit" });
  // Its last line has said what to do.
  if (status !== 0) process.exit(1);
}
