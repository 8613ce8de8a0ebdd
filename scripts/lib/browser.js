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

// This list replaces Playwright's own, so it repeats those that keep the browser off the network and pages predictable.
const UNWANTED = [
  "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch,LensOverlay",
  "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,PaintHolding,ThirdPartyStoragePartitioning",
  "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,AvoidCorsURLLoaderRestartOnRedirect",
  // The toolbar that nobody sees is made of web pages, which cost a second for each new window.
  "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI",
  "SpareRendererForSitePerProcess",
];

export function launchOptions() {
  return {
    executablePath: findBrowser(),
    args: ["--disable-background-networking", "--disable-component-update", `--disable-features=${UNWANTED}`],
  };
}
