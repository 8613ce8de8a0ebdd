import { afterAll, beforeAll, expect, test } from "vitest";
import { startScriptable } from "./script";

let app;
let notes;
beforeAll(async () => {
  app = await startScriptable();
  notes = await app.addProvider("manual", {}, { name: "Notes" });
});
afterAll(() => app.close());

const linesOf = (text) => text.trimEnd().split("\n");

test("a warning goes to standard error and into the JSON, and the command succeeds", async () => {
  const item = '{"title": "Calm sea", "mood": "calm"}';
  const { code, stdout, stderr } = await app.run(["post", "--to", "Notes", "--item", item, "--json"]);
  const warning = '"items.0.mood" is not a known field, and was ignored.';
  expect([code, stderr, JSON.parse(stdout)]).toEqual([0, `Warning: ${warning}\n`, { stored: 1, warnings: [warning] }]);
});

test("a search of several pages warns once, and every line of its JSON is still an item", async () => {
  await app.post(notes, Array(501).fill({ title: "Ferry or tram" }));
  const { stdout, stderr } = await app.run(["search", "ferry or tram", "--all", "--json"]);
  const items = linesOf(stdout).map((line) => JSON.parse(line));
  expect(linesOf(stderr)).toEqual([expect.stringMatching(/^Warning: "or" is searched for as a word/)]);
  expect(items.map(({ title }) => title)).toEqual(Array(501).fill("Ferry or tram"));
  expect(items.flatMap(({ warnings }, index) => (warnings ? index : []))).toEqual([0]);
});

test("an export warns on standard error, and its file holds only the items", async () => {
  const { stdout, stderr } = await app.run(["export", "items", "größe:5", "--json"]);
  expect([stdout, stderr]).toEqual(["", expect.stringMatching(/^Warning: .* no field "größe"/)]);
});

test("a configuration file is applied, with a warning for its filter", async () => {
  const input = `version: 1
displays: [{ name: Front, plugin: list }]
mappings: [{ display: Front, filter: ferry NOT tram }]`;
  const { code, stdout, stderr } = await app.run(["config", "apply", "-"], { input });
  expect([code, linesOf(stdout).at(-1)]).toEqual([0, "Made 2 changes."]);
  expect(stderr).toMatch(/^Warning: In config\.mappings\.0\.filter: "NOT" /);
});
