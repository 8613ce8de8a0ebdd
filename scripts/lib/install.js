import { spawnSync } from "node:child_process";
import { root, run, unlessDone } from "./run.js";

function sqliteLoads() {
  return spawnSync(process.execPath, ["-e", 'require("better-sqlite3")(":memory:")'], { cwd: root }).status === 0;
}

/** Installs again when the lock file changes, or when Node does, since the SQLite addon is built for one version. */
export function install() {
  const step = { stamp: "node_modules/.installed", inputs: ["package-lock.json"], salt: process.versions.modules };
  return unlessDone(step, () => {
    console.log("Installing packages. The first time, this takes a few minutes.");
    // Only the SQLite addon needs its install script; Prisma's would download an engine that is never used.
    run("npm", ["install", "--include=dev", "--ignore-scripts", "--no-save", "--no-audit", "--no-fund"]);
    if (!sqliteLoads()) run("npm", ["rebuild", "better-sqlite3"], { JOBS: "max" });
  });
}
