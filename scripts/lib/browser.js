import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run, runTool } from "./run.js";

export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** The machine's own Chromium. Without one, Playwright uses the one that it downloads. */
export function findBrowser() {
  return process.env.CHROMIUM_PATH ?? onPath("chromium", "chromium-browser", "google-chrome");
}

/** Installs Debian packages where that needs nobody's password. Says whether it could. */
export function installPackages(...packages) {
  if (process.getuid?.() !== 0 || !onPath("apt-get")) return false;
  run("apt-get", ["update", "-qq"]);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  const args = ["install", "-y", "-qq", "--no-install-recommends", ...packages];
  return spawnSync("apt-get", args, { stdio: "inherit", env }).status === 0;
}

export function installBrowser() {
  if (findBrowser() || installPackages("chromium")) return;
  runTool("@playwright/test/cli.js", ["install", "chromium"]);
}
