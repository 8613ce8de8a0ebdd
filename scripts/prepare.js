// npm runs this script before it packs the app, and when it installs the app from a git URL. `npm start` does not run
// it, because it installs with --ignore-scripts.
import { writeLicences } from "./lib/licences.js";
import { buildAll } from "./lib/steps.js";

await buildAll();
writeLicences();
