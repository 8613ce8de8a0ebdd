// Installs and builds whatever is out of date, and then starts the server: npm start
import { install } from "./lib/install.js";
import { buildAll } from "./lib/steps.js";

await install();
await buildAll();
process.argv.splice(2, 0, "serve");
await import("../bin/infoagg.js");
