// The development server: npm run dev
// Next.js reloads the UI by itself. When any other source changes, this script rebuilds and restarts the server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { watch } from "node:fs";
import { join } from "node:path";
import { install } from "./lib/install.js";
import { root } from "./lib/run.js";
import { buildServer } from "./lib/steps.js";

const env = { INFOAGG_DATA_DIR: join(root, ".data"), ...process.env };
let server;

async function stop() {
  if (!server || server.exitCode !== null || server.signalCode !== null) return;
  server.kill("SIGTERM");
  await once(server, "exit");
}

async function restart() {
  try {
    await buildServer();
  } catch {
    console.error("The build failed. Waiting for the next change.");
    return;
  }
  await stop();
  server = spawn(process.execPath, [join(root, "bin/infoagg.js"), "serve", "--dev"], { stdio: "inherit", env });
}

await install();
let restarts = restart();
let timer;
for (const folder of ["prisma", "src/core", "src/common", "src/server", "src/providers", "src/cli"]) {
  watch(join(root, folder), { recursive: true }, (_, file) => {
    if (file?.includes("generated")) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      restarts = restarts.then(restart);
    }, 150);
  });
}
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop().then(() => process.exit(0)));
