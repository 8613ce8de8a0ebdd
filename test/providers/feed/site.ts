import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "vitest";

export type Answer = { status?: number; headers?: Record<string, string>; body?: string | Uint8Array };
export type Page = string | Answer | ((headers: IncomingHttpHeaders) => Answer);

export type Site = {
  url: string;
  /** The pages by their path. A test can change them while the site is running. */
  pages: Record<string, Page>;
  requests: { path: string; headers: IncomingHttpHeaders }[];
};

/** Starts a web site on loopback, which is stopped when the test ends. */
export async function startSite(pages: Site["pages"] = {}): Promise<Site> {
  const requests: Site["requests"] = [];
  const server = createServer(({ url: path = "/", headers }, response) => {
    requests.push({ path, headers });
    const page = pages[path] ?? { status: 404 };
    const answer = typeof page === "function" ? page(headers) : typeof page === "string" ? { body: page } : page;
    response.writeHead(answer.status ?? 200, answer.headers).end(answer.body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, pages, requests };
}

export function redirect(status: number, location: string): Answer {
  return { status, headers: { location } };
}
