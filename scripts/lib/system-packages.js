import { spawnSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run } from "./run.js";

/** Debian runs this script before it starts a newly installed service. Exit code 101 forbids the start. */
const SERVICE_POLICY = "/usr/sbin/policy-rc.d";

/** Returns the path of the first of these programs that is on the PATH. */
export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Runs `work` while a temporary policy-rc.d stops services from starting. If that file exists, it is left as it is. */
function withoutStartingServices(work) {
  if (existsSync(SERVICE_POLICY)) return work();
  writeFileSync(SERVICE_POLICY, "#!/bin/sh\nexit 101\n", { mode: 0o755 });
  // With this handler, Ctrl-C stops apt-get but not this script, so the temporary policy still gets removed.
  const ignoreSignal = () => {};
  process.on("SIGINT", ignoreSignal);
  try {
    return work();
  } finally {
    rmSync(SERVICE_POLICY);
    process.off("SIGINT", ignoreSignal);
  }
}

/** Installs Debian packages if this script runs as root and apt-get exists. Returns whether they were installed. */
export function installPackages(...packages) {
  if (process.getuid?.() !== 0 || !onPath("apt-get")) return false;
  run("apt-get", ["update", "-qq"]);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const args = ["install", "-y", "-qq", "--no-install-recommends", ...packages];
  return withoutStartingServices(() => spawnSync("apt-get", args, { stdio: "inherit", env }).status === 0);
}
