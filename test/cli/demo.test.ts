import { readdirSync, rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/client";
import { spawnCommand } from "../support/server";
import { until } from "../support/until";

test("the demo's link opens a full dashboard that keeps getting sample items, and the demo leaves no files behind", async () => {
  const scratch = scratchFolder();
  const ownerSettings = { INFOAGG_DATA_DIR: `${scratch}/own`, DATABASE_URL: "not for the demo" };
  const demo = spawnCommand(["demo"], { env: { TMPDIR: scratch, ...ownerSettings } });
  onTestFinished(async () => {
    demo.child.kill();
    await demo.ended;
    rmSync(scratch, { recursive: true });
  });
  const link = await until("the link", () => {
    if (demo.child.exitCode !== null) throw new Error(demo.stderr);
    return /ready at (\S+)\n/.exec(demo.stdout)?.[1];
  });
  expect((await fetch(new URL("/", link))).status).toBe(404);
  const { headers } = await fetch(link, { redirect: "manual" });
  const login = { headers: { cookie: headers.get("set-cookie").split(";")[0] }, redirect: "manual" };
  const get = (path) => fetch(headers.get("location") + path, login);
  const list = async (path) => (await (await get(`/api/v1${path}`)).json()).results;
  expect((await get("/")).status).toBe(200);

  const panels = await list("/displays");
  expect(panels.reduce((cells, { place }) => cells + place.w * place.h, 0)).toBe(12 * 12);
  for (const { id, name } of panels) await until(name, async () => (await list(`/items?display=${id}`)).length);
  const samples = (await list("/providers")).filter(({ plugin }) => !["system", "manual"].includes(plugin));
  expect(samples.filter(({ name, lastError }) => lastError || !name.startsWith("Sample"))).toEqual([]);
  expect(await list("/items?q=-tag:sample")).toEqual([]);

  const [{ image }] = await list("/items?q=tag:pictures");
  expect([new URL(image).hostname, (await fetch(image)).status]).toEqual(["localhost", 200]);
  const [latest] = await list("/items");
  await until("a new item", async () => (await list("/items"))[0].date > latest.date);

  demo.child.kill("SIGINT");
  expect([(await demo.ended).code, readdirSync(scratch)]).toEqual([0, []]);
});
