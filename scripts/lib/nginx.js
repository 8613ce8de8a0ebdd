import { spawnSync } from "node:child_process";
import { installPackages, onPath } from "./system-packages.js";

export function installNginx() {
  if (onPath("nginx")) return;
  // The test starts its own nginx, so the newly installed service must not start at the next boot.
  if (installPackages("nginx")) spawnSync("update-rc.d", ["nginx", "disable"], { stdio: "inherit" });
  else console.warn("The test of the reverse proxy needs the package nginx, and is skipped outside CI.");
}
