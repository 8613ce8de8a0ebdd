// The files in released/ record the public surface. A line that is added is new surface. One that goes or changes may
// break a promise of docs/compatibility.md. Once you are sure that none does: npx vitest run test/surface --update
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { z } from "zod";
import { EXIT } from "@/cli/exit";
import { createProgram } from "@/cli/program";
import { ROUTES } from "@/server/api";
import { DIST, PACKAGE_ROOT } from "@/server/paths";
import { settingsSchema } from "@/server/settings";
import { buildCoreTypes } from "../../scripts/lib/steps.js";
import { startApp } from "../support/app";
import { apiLines, commandLines, declarationLines, schemaLines } from "./describe";

let app;
beforeAll(async () => {
  app = await startApp();
});
afterAll(() => app.close());

const expectAsReleased = (name, lines) => expect(`${lines.join("\n")}\n`).toMatchFileSnapshot(`released/${name}.txt`);

test("the routes are as released", async () => {
  const others = ROUTES.filter(({ path }) => !path.startsWith("/api/")).map(({ method, path }) => `${method} ${path}`);
  await expectAsReleased("routes", [...others.sort(), ...apiLines(await app.api("GET", "/openapi.json")).sort()]);
});

test("the commands, their flags and the exit codes are as released", async () => {
  const exits = Object.entries(EXIT).map(([name, { code }]) => `exit ${code}: ${name}`);
  await expectAsReleased("commands", [...exits, ...commandLines(createProgram()).sort()]);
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
  const lines = (await app.list("/plugins")).flatMap(({ kind, id, configSchema }) =>
    schemaLines(`${kind} ${id}`, configSchema),
  );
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
