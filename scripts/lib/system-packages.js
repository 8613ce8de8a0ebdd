import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./run.js";

/** Debian asks this script before it starts a newly installed service, and 101 means no. */
const SERVICE_POLICY = "/usr/sbin/policy-rc.d";

export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** A policy that the machine has already is its owner's, and is left to decide. */
function withoutStartingServices(work) {
  if (existsSync(SERVICE_POLICY)) return work();
  writeFileSync(SERVICE_POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  // With a handler, Ctrl-C ends only apt-get, and the policy is still removed.
  const outlast = () => {};
  process.on("SIGINT", outlast);
  try {
    return work();
  } finally {
    rmSync(SERVICE_POLICY);
    process.off("SIGINT", outlast);
  }
}

/** Installs Debian packages where that needs nobody's password. Says whether it could. */
export function installPackages(...packages) {
  if (process.getuid?.() !== 0 || !onPath("apt-get")) return false;
  run("apt-get", ["update", "-qq"]);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const args = ["install", "-y", "-qq", "--no-install-recommends", ...packages];
  return withoutStartingServices(() => spawnSync("apt-get", args, { stdio: "inherit", env }).status === 0);
}
