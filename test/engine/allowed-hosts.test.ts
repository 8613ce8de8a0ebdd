import { expect, test } from "vitest";
import { startApp } from "../support/app";
import { rss, serve } from "../support/site";

test("a host that is allowed in Settings can be reached from the next run on, until it is removed", async () => {
  await using site = await serve((_, response) => response.end(rss("Inner", [{ title: "Hello" }])));
  await using app = await startApp({ env: { INFOAGG_ALLOW_HOSTS: "" } });
  const provider = await app.addProvider("feed", { url: site.url });
  const allow = (...allowHosts) => app.api("PATCH", "/preferences", { allowHosts });
  const refused = /add 127.0.0.1 to INFOAGG_ALLOW_HOSTS, or to the allowed hosts in Settings/;

  expect((await app.collect(provider)).error).toMatch(refused);
  await expect(allow("http://nas.lan")).rejects.toThrow('"http://nas.lan" is not a host or a CIDR range');
  await allow("127.0.0.1");
  expect((await app.collect(provider)).status).toBe("succeeded");
  await app.restart();
  expect((await app.collect(provider)).status).toBe("succeeded");
  await allow();
  expect((await app.collect(provider)).error).toMatch(refused);
  expect(site.requests).toHaveLength(2);
});
