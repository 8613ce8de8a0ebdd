import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeCertificate } from "./certificate";
import { scratchFolder } from "./client";
import { until } from "./until";

/** Starts a real nginx on loopback, with the configuration in docs/security.md but its own ports and certificate. */
export async function startNginx({ port, appUrl }) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const { certificate, key } = writeCertificate(folder);
  const manual = readFileSync(join(import.meta.dirname, "../../docs/security.md"), "utf8");
  const site = /```nginx\n(.*?)```/s
    .exec(manual)[1]
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replace("http://127.0.0.1:3000", appUrl)
    .replace(/\S+fullchain\.pem/, certificate)
    .replace(/\S+privkey\.pem/, key);
  const scratch = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${use};`);
  writeFileSync(join(folder, "nginx.conf"), `daemon off; pid pid; events {} http { ${scratch.join(" ")} ${site} }`);

  const child = spawn("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], { stdio: "inherit" });
  const ended = once(child, "exit");
  await until("nginx to listen", () => {
    if (child.exitCode !== null) throw new Error("nginx did not start.");
    return existsSync(join(folder, "pid"));
  });
  return {
    ca: readFileSync(certificate),
    async close() {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true });
    },
  };
}
