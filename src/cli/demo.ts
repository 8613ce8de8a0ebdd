// Runs `infoagg demo`: the real app in a temporary data folder, set up with the sample plugins and the configuration in
// the package's demo/ folder. It imports the whole server, so the command loads this file only when it is needed.
import { spawn } from "node:child_process";
import { hash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { request } from "undici";
import { type Serving, serve } from "@/server/host/serve";
import { PACKAGE_ROOT } from "@/server/paths";
import { readSettings } from "@/server/settings";
import { applyConfigFile, ConfigFile } from "./config-file";
import { stopOnSignals } from "./exit";
import { Client } from "./remote/client";

const SAMPLES_FOLDER = join(PACKAGE_ROOT, "demo");

const IMAGE_WIDTH = 640;
const IMAGE_HEIGHT = 400;
const RIDGES = 4;
const PEAKS_PER_RIDGE = 8;

type Demo = {
  /** Logs a browser in, and redirects it to the app. */
  loginLink: string;
  url: string;
  token: string;
  dataDir: string;
};

function randomKey(): string {
  return randomBytes(16).toString("hex");
}

/** Draws an SVG image of hills under a low sun, for the sample items. The same seed always draws the same hills. */
function drawLandscape(hue: number, seed: number): string {
  const bytes = hash("sha512", String(seed), "buffer");
  const random = (index: number): number => (bytes[index] ?? 0) / 255;
  const ridges = Array.from({ length: RIDGES }, (_, ridge) => {
    const peaks = Array.from({ length: PEAKS_PER_RIDGE + 1 }, (_, peak) => {
      const x = (peak * IMAGE_WIDTH) / PEAKS_PER_RIDGE;
      const y = 150 + ridge * 58 + random(ridge * (PEAKS_PER_RIDGE + 1) + peak) * (80 - ridge * 12);
      return `${x},${Math.round(y)}`;
    });
    const colour = `hsl(${hue} ${32 + ridge * 3}% ${62 - ridge * 13}%)`;
    return `<polygon points="0,${IMAGE_HEIGHT} ${peaks.join(" ")} ${IMAGE_WIDTH},${IMAGE_HEIGHT}" fill="${colour}"/>`;
  });
  const sunX = Math.round(120 + random(60) * 400);
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${IMAGE_WIDTH} ${IMAGE_HEIGHT}" width="${IMAGE_WIDTH}" height="${IMAGE_HEIGHT}">
<linearGradient id="sky" x2="0" y2="1"><stop stop-color="hsl(${hue} 55% 76%)"/><stop offset=".6" stop-color="hsl(38 90% 88%)"/></linearGradient>
<rect width="100%" height="100%" fill="url(#sky)"/><circle cx="${sunX}" cy="135" r="40" fill="#fffaf0"/>
${ridges.join("")}</svg>`;
}

/**
 * The demo uses the host name "localhost", because the owner's real app is opened as 127.0.0.1. Under the same host
 * name, the demo's login cookie would overwrite the real app's.
 */
function localhostUrl(port: string | number): string {
  return `http://localhost:${port}`;
}

/**
 * Starts a small second server, which serves the sample images and a secret login link. The link sets the app's login
 * cookie and redirects to the app. That works because a cookie applies to every port of a host, and it means that the
 * app itself needs no way to log in without a password.
 */
async function startHelperServer(appUrl: string, cookie: string): Promise<{ loginLink: string; imagesUrl: string }> {
  const loginPath = `/${randomKey()}`;
  const server = createServer(({ url = "" }, response) => {
    const [, hue, seed] = /^\/pictures\/(\d{1,3})-(\d{1,9})\.svg$/.exec(url) ?? [];
    if (url === loginPath) {
      response.writeHead(303, { "set-cookie": cookie, location: localhostUrl(new URL(appUrl).port) }).end();
    } else if (seed) {
      response.writeHead(200, { "content-type": "image/svg+xml" }).end(drawLandscape(Number(hue), Number(seed)));
    } else {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = localhostUrl((server.address() as AddressInfo).port);
  return { loginLink: origin + loginPath, imagesUrl: `${origin}/pictures` };
}

/** Logs in to the app, and returns the Set-Cookie header of the response. */
async function fetchLoginCookie(url: string, password: string): Promise<string> {
  const { headers, body } = await request(`${url}/api/trpc/auth.login`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ password }),
  });
  await body.dump();
  return String(headers["set-cookie"]);
}

/**
 * Starts the demo, which keeps running until the process receives a signal. It ignores the settings in the environment,
 * so that it can never touch the owner's real data.
 */
export async function startDemo(port: number): Promise<Demo> {
  const dataDir = mkdtempSync(join(tmpdir(), "infoagg-demo-"));
  let serving: Serving | undefined;
  process.on("exit", () => rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 }));
  stopOnSignals(["SIGINT", "SIGTERM", "SIGHUP"], async () => serving?.stop());

  cpSync(join(SAMPLES_FOLDER, "plugins"), join(dataDir, "plugins"), { recursive: true });
  const token = randomKey();
  const password = randomKey();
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
  const { loginLink, imagesUrl } = await startHelperServer(url, await fetchLoginCookie(url, password));

  const client = new Client(url, token);
  for (const file of readdirSync(join(SAMPLES_FOLDER, "plugins")))
    await client.send("PUT", `/plugins/${parse(file).name}/registration`);
  const configText = readFileSync(join(SAMPLES_FOLDER, "config.yaml"), "utf8");
  await applyConfigFile(client, new ConfigFile("config.yaml", configText, { PICTURES: imagesUrl }));
  return { loginLink, url, token, dataDir };
}

/** Opens a link in the default browser. A failure is ignored, because the command has also printed the link. */
export function openBrowser(link: string): void {
  const openers: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer" };
  spawn(openers[process.platform] ?? "xdg-open", [link], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
