import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { LIMITS } from "@/server/model/limits";
import { scratchFolder, TOKEN } from "../support/client";
import { isAlive, runCommand, spawnCommand, startServer } from "../support/server";
import { until } from "../support/until";

let server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.close());

test("without a login, /healthz responds, a screen redirects to the login page, and the API rejects the request", async () => {
  const get = (path) => fetch(server.url + path, { redirect: "manual" });
  expect((await get("/healthz")).status).toBe(200);
  expect((await get("/")).headers.get("location")).toBe("/login");
  expect((await get("/providers")).headers.get("location")).toBe("/login?next=%2Fproviders");
  expect((await get("/login")).status).toBe(200);
  expect((await get("/api/v1/items")).status).toBe(401);
});

test("a connection stays usable after a HEAD request for a stream, and after a body that was rejected midway", async () => {
  const socket = connect(Number(server.settings.PORT), "127.0.0.1");
  onTestFinished(() => socket.destroy());
  let answers = "";
  socket.on("data", (bytes) => {
    answers += bytes;
  });
  const head = (line) => `${line} HTTP/1.1\r\nhost: app\r\nauthorization: Bearer ${TOKEN}\r\n`;
  const size = LIMITS.requestBytes * 2;
  socket.write(`${head("HEAD /api/v1/events")}\r\n`);
  socket.write(`${head("POST /api/v1/folders")}transfer-encoding: chunked\r\n\r\n`);
  socket.write(`${size.toString(16)}\r\n${" ".repeat(size)}\r\n0\r\n\r\n`);
  socket.write(`${head("GET /api/v1/status")}\r\n`);
  await expect.poll(() => answers.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(["200", "413", "200"]);
});

test.each(["/", "/api/v1/items", "/receive/x"])("TRACE %s is refused as a wrong method", async (path) => {
  const [response] = await once(request(server.url + path, { method: "TRACE" }).end(), "response");
  expect(response.resume().statusCode).toBe(405);
});

test("of the pages and handlers that Next.js has, an anonymous caller gets only the login page", async () => {
  const paths = readdirSync("src/app", { recursive: true })
    .filter((file) => /(page\.tsx|route\.ts)$/.test(file))
    .map((file) => `/${file}`.replace(/\/\(\w+\)|\/\w+\.tsx?$/g, "").replace(/\[.*\]/, "x"));
  const statusOf = async (path) => (await fetch(server.url + path, { redirect: "manual" })).status;
  const open = [];
  for (const path of paths) if (![307, 401, 404, 405].includes(await statusOf(path))) open.push(path);
  expect([paths.includes("/settings"), open]).toEqual([true, ["/login"]]);
});

test.each([
  ["a port in use", () => ({ INFOAGG_DATA_DIR: scratchFolder() }), /^Port \d+ is already in use/],
  ["a second instance on the folder", () => ({ PORT: "0" }), /^Another instance is already using/],
  [
    "a data folder that cannot be made",
    () => ({ PORT: "0", INFOAGG_DATA_DIR: join(server.dataDir, "file/data") }),
    /^The data folder .* cannot be written/,
  ],
  [
    "a bad setting",
    () => ({ INFOAGG_ALLOW_HOSTS: "10.0.0.0/99" }),
    /^INFOAGG_ALLOW_HOSTS.*"10.0.0.0\/99" is not a host/,
  ],
])("%s makes start-up fail with one clear line", async (_, changes, line) => {
  writeFileSync(join(server.dataDir, "file"), "");
  const { code, stdout, stderr } = await runCommand(["serve"], { env: { ...server.settings, ...changes() } });
  expect(code).toBe(1);
  expect((stdout + stderr).trim().split("\n")).toEqual([expect.stringMatching(line)]);
});

test("the app exits on SIGTERM, even with a stream open", async () => {
  using stream = await server.watch();
  expect((await server.stop()).code).toBe(0);
  await expect.poll(() => stream.ended).toBe(true);
  await server.boot();
});

test("SIGTERM to npm start ends the app too, which frees its folder", async () => {
  await server.stop();
  const npm = spawnCommand(["start"], {
    program: ["npm"],
    cwd: join(import.meta.dirname, "../.."),
    env: server.settings,
  });
  await until("npm start to serve", () => npm.stdout.includes("is ready at"));
  npm.child.kill("SIGTERM");
  await npm.ended;
  await server.boot();
});

test("after kill -9 no worker is left, even a busy one, and every acknowledged write is kept", async () => {
  await server.install(
    "spinner",
    'mode: "background", async collect({ emit, state }) { if (state.spun) return; state.spun = true; await emit([{ title: String(process.pid) }]); for (;;); }',
  );
  const provider = await server.addProvider("spinner");
  const run = await server.start(provider);
  const { title: pid } = await until("the worker", async () => (await server.items(provider))[0]);
  expect(isAlive(Number(pid))).toBe(true);

  await server.restart("SIGKILL");
  await expect.poll(() => isAlive(Number(pid))).toBe(false);
  expect(await server.finished(run)).toMatchObject({ status: "succeeded", stored: 1 });
});
