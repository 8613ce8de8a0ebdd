// Installs the programs that the tests need, builds the app, and runs the Vitest and Playwright tests: npm test
import { installBrowser } from "./lib/browser.js";
import { installDovecot } from "./lib/dovecot.js";
import { install } from "./lib/install.js";
import { installNewsboat } from "./lib/newsboat.js";
import { installNginx } from "./lib/nginx.js";
import { runTool } from "./lib/run.js";
import { buildAll } from "./lib/steps.js";

await install();
installBrowser();
installDovecot();
installNewsboat();
installNginx();
await buildAll();
runTool("vitest/vitest.mjs", ["run"]);
runTool("@playwright/test/cli.js", ["test"]);
