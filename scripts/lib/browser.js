import { runTool } from "./run.js";
import { installPackages, onPath } from "./system-packages.js";

/** Returns the path of the machine's Chromium, if it has one. Otherwise Playwright uses a browser that it downloads. */
export function findBrowser() {
  return process.env.CHROMIUM_PATH ?? onPath("chromium", "chromium-browser", "google-chrome");
}

export function installBrowser() {
  if (findBrowser() || installPackages("chromium")) return;
  runTool("@playwright/test/cli.js", ["install", "chromium"]);
}

// Chromium features to turn off. This list replaces Playwright's own, so it repeats Playwright's entries that keep the
// browser off the network and make pages behave predictably.
const DISABLED_FEATURES = [
  "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch,LensOverlay",
  "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,PaintHolding,ThirdPartyStoragePartitioning",
  "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,AvoidCorsURLLoaderRestartOnRedirect",
  // The toolbar is built from web pages. Even in a headless browser, they take a second to load for each new window.
  "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI",
  "SpareRendererForSitePerProcess",
];

export function launchOptions() {
  return {
    executablePath: findBrowser(),
    args: ["--disable-background-networking", "--disable-component-update", `--disable-features=${DISABLED_FEATURES}`],
  };
}
