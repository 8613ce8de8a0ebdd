import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { request } from "undici";
import { type Serving, serve } from "@/server/host/serve";
import { PACKAGE_ROOT } from "@/server/paths";
import { readSettings } from "@/server/settings";
import { applyFile } from "../config/apply";
import { ConfigFile } from "../config/read";
import { Client } from "../remote/client";
import { stopOn } from "../stop-on";
import { startAnnex } from "./annex";

const SAMPLES = join(PACKAGE_ROOT, "demo");

export type Demo = { link: string; url: string; token: string; dataDir: string };

const randomKey = (): string => randomBytes(16).toString("hex");

async function loginCookie(url: string, password: string): Promise<string> {
  const { headers, body } = await request(`${url}/api/trpc/auth.login`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ password }),
  });
  await body.dump();
  return String(headers["set-cookie"]);
}

/** Runs until the process is told to end. It takes none of the owner's settings, so it can never touch their data. */
export async function startDemo(port: number): Promise<Demo> {
  const dataDir = mkdtempSync(join(tmpdir(), "infoagg-demo-"));
  let serving: Serving | undefined;
  process.on("exit", () => rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 }));
  stopOn(["SIGINT", "SIGTERM", "SIGHUP"], async () => serving?.stop());

  cpSync(join(SAMPLES, "plugins"), join(dataDir, "plugins"), { recursive: true });
  const [token, password] = [randomKey(), randomKey()];
  serving = await serve(
    readSettings({
      PORT: String(port),
      INFOAGG_DATA_DIR: dataDir,
      INFOAGG_LOG_LEVEL: "error",
      INFOAGG_TOKEN: token,
      INFOAGG_PASSWORD: password,
    }),
  );
  const { url } = serving;
  const annex = await startAnnex({ appUrl: url, key: randomKey(), cookie: await loginCookie(url, password) });

  const client = new Client(url, token);
  for (const file of readdirSync(join(SAMPLES, "plugins")))
    await client.send("PUT", `/plugins/${parse(file).name}/registration`);
  const text = readFileSync(join(SAMPLES, "config.yaml"), "utf8");
  await applyFile(client, new ConfigFile("config.yaml", text, { PICTURES: annex.pictures }));
  return { link: annex.entrance, url, token, dataDir };
}

/** Where there is no browser, the printed link does as well. */
export function openBrowser(link: string): void {
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer" };
  spawn(openers[process.platform] ?? "xdg-open", [link], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
