import { runTool } from "./run.js";
import { installPackages, onPath } from "./system-packages.js";

/** The machine's own Chromium. Without one, Playwright uses the one that it downloads. */
export function findBrowser() {
  return process.env.CHROMIUM_PATH ?? onPath("chromium", "chromium-browser", "google-chrome");
}

export function installBrowser() {
  if (findBrowser() || installPackages("chromium")) return;
  runTool("@playwright/test/cli.js", ["install", "chromium"]);
}
