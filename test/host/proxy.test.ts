import { Agent, fetch } from "undici";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { onPath } from "../../scripts/lib/system-packages.js";
import { clientOf } from "../support/client";
import { startNginx } from "../support/nginx";
import { startServer } from "../support/server";
import { freePort } from "../support/site";

const VISITOR = "127.0.0.2";

describe.skipIf(!process.env.CI && !onPath("nginx"))("behind the manual's nginx, with HTTPS", () => {
  let server;
  let nginx;
  let origin;
  let client;
  let setCookie;
  let cookie;

  beforeAll(async () => {
    const port = await freePort();
    origin = `https://127.0.0.1:${port}`;
    server = await startServer({ env: { INFOAGG_PUBLIC_URL: origin, INFOAGG_PASSWORD: "correct horse" } });
    nginx = await startNginx({ port, appUrl: server.url });
    const dispatcher = new Agent({ allowH2: true, localAddress: VISITOR, connect: { ca: nginx.ca } });
    client = clientOf((path, init) => fetch(origin + path, { ...init, dispatcher }), server.dataDir);
    const login = await client.send("/api/trpc/auth.login", {
      method: "POST",
      body: JSON.stringify({ password: "correct horse" }),
      headers: { "content-type": "application/json", "x-forwarded-for": "203.0.113.9" },
    });
    setCookie = login.headers.get("set-cookie");
    [cookie] = setCookie.split(";");
  });
  afterAll(() => Promise.all([nginx?.close(), server?.close()]));

  test("a login's cookie is for HTTPS only, and its address is the visitor's real one, whatever the visitor claims", async () => {
    expect(setCookie).toMatch(/HttpOnly; SameSite=Lax; Secure$/);
    expect(await client.list("/logins")).toMatchObject([{ address: VISITOR }]);
    const pageFor = async (headers) => (await client.send("/", { headers })).url;
    expect([await pageFor({}), await pageFor({ cookie })]).toEqual([`${origin}/login`, `${origin}/`]);
  });

  test("the cookie is accepted only from the app's own origin", async () => {
    const statusFrom = async (headers) =>
      (await client.send("/api/v1/runs", { method: "POST", headers: { cookie, ...headers } })).status;
    expect(await statusFrom({ origin })).toBe(200);
    expect(await statusFrom({ origin: "https://other.example" })).toBe(403);
    expect(await statusFrom({ origin: origin.replace("https:", "http:") })).toBe(403);
    expect(await statusFrom({ "sec-fetch-site": "cross-site" })).toBe(403);
  });

  test("a stream passes each event on as it comes, and ends when its client leaves", async () => {
    const notes = await client.addProvider("manual");
    const stream = await client.watch([], undefined, { authorization: "", cookie });
    await client.post(notes, [{ title: "Live" }]);
    await expect.poll(stream.titles).toEqual(["Live"]);
    stream.close();
    await expect.poll(async () => (await server.metrics()).infoagg_streams).toBe(0);
  });

  test("a file larger than nginx accepts by default is imported", async () => {
    const { id } = await client.addProvider("manual");
    const body = JSON.stringify({ text: ".".repeat(2_000_000) });
    const response = await client.request(`/api/v1/providers/${id}/import`, { method: "POST", body });
    expect(await response.json()).toMatchObject({ stored: 1 });
  });
});
