// The files in released/ record the public surface. An added line is something new. A line that is removed or changed
// may break a promise in docs/compatibility.md. Once you are sure that it does not, update the records with:
// npx vitest run test/surface --update
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { z } from "zod";
import { EXIT } from "@/cli/exit";
import { createProgram } from "@/cli/program";
import { ROUTES } from "@/server/api";
import { handleHosted } from "@/server/host/hosted";
import { serve } from "@/server/host/serve";
import { DIST, PACKAGE_ROOT, VERSION } from "@/server/paths";
import { readSettings, settingsSchema } from "@/server/settings";
import { buildCoreTypes } from "../../scripts/lib/steps.js";
import { clientOf, scratchFolder, TOKEN } from "../support/client";
import { apiLines, commandLines, declarationLines, schemaLines } from "./describe";
import { clientLines, eventNames, queryLines, shapeLines } from "./probe";

// For the API, Next.js only passes requests to `handleHosted`. Mocking it lets these tests run without a web build.
vi.mock("next", () => ({ default: () => ({ prepare() {}, getRequestHandler() {} }) }));

const dataDir = scratchFolder();
const app = clientOf((path, init) => handleHosted(new Request(host.url + path, init)), dataDir);
let host;
beforeAll(async () => {
  host = await serve(
    readSettings({ PORT: "0", INFOAGG_DATA_DIR: dataDir, INFOAGG_TOKEN: TOKEN, INFOAGG_LOG_LEVEL: "error" }),
  );
});
afterAll(async () => {
  await host.stop();
  rmSync(dataDir, { recursive: true, force: true });
});

const expectAsReleased = (name, lines) => expect(`${lines.join("\n")}\n`).toMatchFileSnapshot(`released/${name}.txt`);

test("the routes are as released", async () => {
  const others = ROUTES.filter(({ path }) => !path.startsWith("/api/")).map(({ method, path }) => `${method} ${path}`);
  await expectAsReleased("routes", [...others.sort(), ...apiLines(await app.api("GET", "/openapi.json")).sort()]);
});

test("the commands, their flags, variables and exit codes are as released", async () => {
  const exits = Object.entries(EXIT).map(([name, { code }]) => `exit ${code}: ${name}`);
  await expectAsReleased("commands", [...exits, ...clientLines(), ...commandLines(createProgram()).sort()]);
});

test("the manual names every command", () => {
  const manual = readFileSync(join(PACKAGE_ROOT, "docs/cli.md"), "utf8");
  const leaves = (command) =>
    command.commands.flatMap((child) =>
      child.commands.length ? leaves(child).map((leaf) => `${child.name()} ${leaf}`) : child.name(),
    );
  expect(leaves(createProgram()).filter((name) => !manual.includes(`\`${name}`))).toEqual([]);
});

test("the settings are as released", async () => {
  const schema = z.toJSONSchema(settingsSchema, { io: "input", unrepresentable: "any" });
  schema.properties.INFOAGG_DATA_DIR.default = "the platform's";
  await expectAsReleased("settings", schemaLines("env", schema).sort());
});

test("core's exports and types are as released", async () => {
  await buildCoreTypes();
  await expectAsReleased("core", declarationLines(join(DIST, "types")));
});

test("the built-in plugins and their settings are as released", async () => {
  const lines = (await app.list("/plugins"))
    .filter(({ builtIn }) => builtIn)
    .flatMap(({ kind, id, configSchema }) => schemaLines(`${kind} ${id}`, configSchema));
  await expectAsReleased("plugins", lines.sort());
});

test("the SQL views are as released", async () => {
  const lines = [];
  for (const view of ["items", "providers", "runs"]) {
    const { columns } = await app.api("POST", "/sql", { query: `SELECT * FROM ${view}` });
    lines.push(...columns.map((column) => `${view}.${column}`));
  }
  await expectAsReleased("views", lines);
});

test("the query language is as released", () => expectAsReleased("query", queryLines().sort()));

test("/healthz and /metrics are as released", async () => {
  const health = await fetch(`${host.url}/healthz`);
  const metrics = await fetch(`${host.url}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } });
  const names = (await metrics.text()).match(/^(# TYPE infoagg_.*|infoagg_\S+)/gm);
  await expectAsReleased("monitoring", [
    `GET /healthz ${health.status}: ${await health.text()}`,
    `GET /metrics ${metrics.status}: ${metrics.headers.get("content-type")}`,
    ...names.map((name) => name.replace(`"${VERSION}"`, "VERSION")),
  ]);
});

test("the stream's events are as released", async () => {
  await app.install(
    "counter",
    `mode: "scheduled", collect({ state }) {
      state.runs = (state.runs ?? 0) + 1;
      return [{ key: "count", title: "Count", text: "Runs: " + state.runs }];
    }`,
  );
  const [provider, toasts] = [await app.addProvider("counter"), await app.addDisplay("toasts")];
  const notes = await app.addProvider("manual");
  await app.api("POST", "/mappings", { displayId: toasts.id });
  using stream = await app.watch();
  using stale = await app.watch([], "stale");
  await app.post(notes, [{ title: "Note", text: "Hello" }]);
  await app.collect(provider);
  await app.collect(provider);
  await app.api("PATCH", "/items", { ids: (await app.items(provider)).map(({ id }) => id), read: true, starred: true });
  await expect.poll(() => stream.of("marked").length && stream.of("toast").length).toBeTruthy();
  await app.api("DELETE", `/providers/${notes.id}`);
  await expect.poll(() => stream.of("remove").length && stale.of("reset").length).toBeTruthy();

  // Which of a run's earlier states are sent depends on timing.
  const shapes = [...stream.events, ...stale.events]
    .filter(({ event, data }) => event !== "status" || data.finishedAt)
    .flatMap(({ event, data }) => shapeLines(`${event} data`, data));
  await expectAsReleased("events", [...new Set([...eventNames(), ...shapes])].sort());
});
