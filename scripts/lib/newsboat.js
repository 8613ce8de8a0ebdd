import { installPackages, onPath } from "./system-packages.js";

export function installNewsboat() {
  if (onPath("newsboat") || installPackages("newsboat")) return;
  console.warn("A test of the Google Reader API needs the package newsboat, and is skipped outside CI.");
}
