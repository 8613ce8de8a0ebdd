import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "vitest";
import { dropIfStalled } from "@/server/host/connection";
import { serve } from "../support/site";

test("a client that reads nothing is dropped, but one that is waiting for a slow response is not", async () => {
  let dropped = false;
  await using site = await serve((request, response) => {
    dropIfStalled(response, 50);
    if (request.url === "/slow") return response.once("timeout", () => setImmediate(() => response.end("At last")));
    response.on("close", () => {
      dropped = true;
    });
    response.write(Buffer.alloc(32 * 2 ** 20));
  });
  const [stalled] = await once(get(`${site.url}/large`), "response");
  await expect.poll(() => dropped).toBe(true);
  stalled.destroy();
  expect(await (await fetch(`${site.url}/slow`)).text()).toBe("At last");
});
