import { getEventListeners } from "node:events";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "@/server/net/connect";
import { HttpClient } from "@/server/net/http";
import { SiteRateLimiter, siteOf } from "@/server/net/sites";
import { freePort, serve } from "../support/site";

function client({ allowHosts = ["127.0.0.0/8"], proxy = {}, ...options } = {}) {
  const http = new HttpClient({ allowHosts, proxy, userAgent: "Test" });
  onTestFinished(() => http.close());
  return http.createFetch({ signal: new AbortController().signal, ...options });
}

const redirect = (status, location) => (_, response) => response.writeHead(status, { location }).end();

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["deflate", deflateRawSync],
  ["br", brotliCompressSync],
  ["utf-8", Buffer.from],
])("a body in %s is read, whole or as a stream", async (encoding, compress) => {
  await using site = await serve((_, response) =>
    response.setHeader("content-encoding", encoding).end(compress("Grüße")),
  );
  for (const streaming of [false, true]) expect(await (await client({ streaming })(site.url)).text()).toBe("Grüße");
});

test("the size limit applies to the decompressed body", async () => {
  await using site = await serve((_, response) =>
    response.setHeader("content-encoding", "gzip").end(gzipSync(Buffer.alloc(40e6))),
  );
  await expect(client()(site.url)).rejects.toThrow(/sent more than 32 MB/);
});

test("a body that is cut off is an error, and so is one that never ends", async () => {
  await using cut = await serve((_, response) =>
    response.setHeader("content-length", 99).write("part", () => response.destroy()),
  );
  await using endless = await serve((_, response) => response.write("part"));
  await expect(client()(cut.url)).rejects.toThrow(/closed the connection/);
  await expect(client({ signal: AbortSignal.timeout(100) })(endless.url)).rejects.toMatchObject({
    name: "TimeoutError",
  });
});

test("a loopback address is refused unless allowed: as an IP address, by name, after a redirect, and for a socket", async () => {
  await using inner = await serve((_, response) => response.end(), { host: "127.0.0.2" });
  await using outer = await serve(redirect(302, inner.url));
  const refused = /loopback address.*INFOAGG_ALLOW_HOSTS/;
  await expect(client({ allowHosts: [] })(outer.url)).rejects.toThrow(refused);
  await expect(client({ allowHosts: [] })(`http://localhost:${outer.port}`)).rejects.toThrow(refused);
  await expect(connect({ host: "localhost", port: outer.port }, [], new AbortController().signal)).rejects.toThrow(
    refused,
  );
  expect(outer.requests).toEqual([]);
  await expect(client({ allowHosts: ["localhost"] })(`http://localhost:${outer.port}`)).rejects.toThrow(
    /^127.0.0.2 is a loopback/,
  );
  expect([outer.requests.length, inner.requests.length]).toEqual([1, 0]);
});

test("credentials follow a redirect within an origin, and never to another", async () => {
  await using other = await serve((_, response) => response.end());
  await using site = await serve((request, response) =>
    redirect(307, request.url === "/" ? "/next" : other.url)(request, response),
  );
  await client()(site.url.replace("//", "//ada:p%40ss@"), {
    headers: { "x-api-key": "key", cookie: "a=b", accept: "text/xml" },
  });
  expect(site.requests[1].headers).toMatchObject({ authorization: `Basic ${btoa("ada:p@ss")}`, "x-api-key": "key" });
  expect(Object.keys(other.requests[0].headers).sort()).toEqual([
    "accept",
    "accept-encoding",
    "connection",
    "host",
    "user-agent",
  ]);
});

test("a body, which may hold a password, is not sent on to another origin", async () => {
  await using other = await serve((_, response) => response.end());
  await using site = await serve(redirect(307, other.url));
  await expect(client()(site.url, { method: "POST", body: "password=1" })).rejects.toThrow(/Use the new URL/);
  expect(other.requests).toEqual([]);
});

test("a URL counts as moved only as far as every redirect was permanent", async () => {
  const steps = {
    "/old": [301, "/new"],
    "/new": [302, "/mirror"],
    "/mirror": [301, "/end"],
    "/loop": [302, "/loop"],
    "/file": [302, "file:///x"],
  };
  await using site = await serve((request, response) =>
    steps[request.url] ? redirect(...steps[request.url])(request, response) : response.end(),
  );
  const { url, movedTo } = await client()(`${site.url}/old`);
  expect([url, movedTo]).toEqual([`${site.url}/end`, `${site.url}/new`]);
  await expect(client()(`${site.url}/loop`)).rejects.toThrow(/redirected more than 10 times/);
  await expect(client()(`${site.url}/file`)).rejects.toThrow(/Only http and https/);
});

test("a refused connection is explained in plain words, without the URL's path", async () => {
  const port = await freePort();
  await expect(client()(`http://127.0.0.1:${port}/secret`)).rejects.toThrow(
    `127.0.0.1:${port} refused the connection. Check the host name and the port.`,
  );
});

test("requests go through the proxy, except those to hosts in NO_PROXY", async () => {
  await using proxy = await serve((_, response) => response.end("proxy"));
  await using near = await serve((_, response) => response.end("direct"), { host: "127.0.0.2" });
  await using far = await serve((_, response) => response.end("direct"), { host: "127.0.0.3" });
  const fetch = client({ allowHosts: ["127.0.0.2", "127.0.0.3"], proxy: { http: proxy.url, except: "127.0.0.2" } });
  expect([await (await fetch(near.url)).text(), await (await fetch(`${far.url}/a`)).text()]).toEqual([
    "direct",
    "proxy",
  ]);
  expect(proxy.requests.map(({ url }) => url)).toEqual([`${far.url}/a`]);
  await expect(fetch(`http://localhost:${proxy.port}`)).rejects.toThrow(/loopback/);
});

test("a site gets four requests at once, none during a pause that it asked for, and one at a time afterwards", async () => {
  let now = 0;
  const sites = new SiteRateLimiter(() => now);
  const granted = [];
  const ask = async (host, options) => granted.push(await sites.permit(host, options));
  await Promise.all(
    ["a.example.com", "b.example.com", "example.com", "example.com", "example.org"].map((host) => ask(host)),
  );
  const fifth = ask("c.example.com");

  granted[0](60);
  await expect(fifth).rejects.toMatchObject({ name: "RetryLater", seconds: 60 });
  for (const release of granted.splice(0).slice(1)) release();
  await expect(ask("d.example.com")).rejects.toThrow(/example.com asked for a pause/);

  now = 61_000;
  const [first, second] = [ask("example.com"), ask("example.com")];
  await first;
  expect(granted).toHaveLength(1);
  granted[0]();
  await second;
  expect(["news.bbc.co.uk", "127.0.0.1:81"].map(siteOf)).toEqual(["bbc.co.uk", "127.0.0.1:81"]);
});

test.each([
  ["a buffered body", false, (url, init) => [url, init]],
  ["a stream", true, (url, init) => [url, init]],
  ["a Request's stream", true, (url, init) => [new Request(url, init)]],
])("a timeout on %s still fires after garbage collection", async (_, streaming, ask) => {
  await using site = await serve((_, response) => response.write("never ends"));
  setFlagsFromString("--expose-gc");
  const collecting = setInterval(runInNewContext("gc"), 100);
  onTestFinished(() => clearInterval(collecting));
  const answer = client({ streaming })(...ask(site.url, { signal: AbortSignal.timeout(600) }));
  await expect(answer.then((response) => response.text())).rejects.toMatchObject({ name: "TimeoutError" });
});

test.each([false, true])(
  "a finished request leaves no listener on its run's signal (streaming: %s)",
  async (streaming) => {
    await using site = await serve((_, response) => response.end("whole"));
    const { signal } = new AbortController();
    const response = await client({ signal, streaming })(site.url, { signal: new AbortController().signal });
    expect(await response.text()).toBe("whole");
    await expect.poll(() => getEventListeners(signal, "abort")).toEqual([]);
  },
);
