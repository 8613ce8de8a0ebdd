// Tests that .dependency-cruiser.js enforces the import rules of docs/architecture.md.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PACKAGE_ROOT } from "@/server/paths";
import { scratchFolder } from "../support/client";

/** Each layer may import those after it, and none before it. */
const LAYERS = [
  ["host"],
  ["api"],
  ["auth", "backup", "metrics"],
  ["engine"],
  ["store", "sandbox", "files"],
  ["intake"],
  ["content", "query", "net"],
  ["model"],
].map((layer) => layer.map((name) => `server/${name}`));
const SERVER = LAYERS.flat();
const PLUGINS = ["providers/collect", "providers/display"];
const FOLDERS = [...SERVER, ...PLUGINS, "core", "common", "cli", "ui", "app"];

const except = (...left) => FOLDERS.filter((folder) => !left.includes(folder));
const libraries = (folders, names) => folders.flatMap((from) => names.map((name) => [from, `import "${name}";`]));

/** Returns an import from each of `folders` into each of `targets`, both by alias and by relative path. */
function between(folders, targets) {
  const specifiers = (from, to) => [`@/${to}/some`, `${posix.relative(from, to)}/some`];
  return folders.flatMap((from) => targets.flatMap((to) => libraries([from], specifiers(from, to))));
}

const FORBIDDEN = [
  ...LAYERS.flatMap((layer, index) => between(layer, LAYERS.slice(0, index).flat())),
  ...between(SERVER, ["app", "ui", "cli", ...PLUGINS]),
  ...between(["core"], except("core")),
  ...between(["common"], except("common")),
  ...between(PLUGINS, except(...PLUGINS)),
  ...between(["ui"], except("ui", "core", "common")),
  ...between(["cli"], ["app", "ui", ...PLUGINS]),
  ...between(["app"], except("app", "ui")),
  ...libraries(except("server/store"), ["@prisma/client", "better-sqlite3", "pg", "@/server/store/db"]),
  ...libraries(SERVER.slice(1), ["next", "next/server"]),
  ...between(["ui/kit", "ui/items", "ui/reader", "ui/panels"], ["ui/screens", "ui/shell"]),
  ["ui", 'import { value } from "@/server/api/types";'],
];

const ALLOWED = [
  ...LAYERS.flatMap((layer, index) => between(layer, [...LAYERS.slice(index + 1).flat(), "core", "common"])),
  ...between(["app"], ["ui"]),
  ...between(["ui"], ["core", "common"]),
  ...between(["ui/screens"], ["ui/kit"]),
  ...libraries(PLUGINS, ["information-aggregator/core", "luxon"]),
  ["ui", 'import type { Item } from "@/server/api/types";'],
  ["server/host", 'import "next";'],
  ["server/store", 'import "pg";'],
];

/** Checks a project that has these files under `src`, and returns the violations. */
function violationsIn(files) {
  const root = scratchFolder();
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const name of [".dependency-cruiser.js", "tsconfig.json", "package.json"])
    copyFileSync(join(PACKAGE_ROOT, name), join(root, name));
  for (const [name, text] of Object.entries(files)) {
    const path = join(root, "src", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  const tool = join(PACKAGE_ROOT, "node_modules/dependency-cruiser/bin/dependency-cruise.mjs");
  const options = { cwd: root, encoding: "utf8", maxBuffer: 2 ** 26 };
  const { stdout } = spawnSync(process.execPath, [tool, "src", "--output-type", "json"], options);
  return JSON.parse(stdout).summary.violations;
}

/** Puts each import into a file of its own, and returns those that break a rule. */
function rejectedAmong(imports) {
  const folders = [...FOLDERS, "ui/kit", "ui/screens", "ui/shell"];
  const targets = [...folders.map((folder) => `${folder}/some`), "core/index", "server/api/types", "server/store/db"];
  const violations = violationsIn({
    ...Object.fromEntries(targets.map((target) => [`${target}.ts`, "export {};"])),
    ...Object.fromEntries(imports.map(([folder, statement], index) => [`${folder}/trial-${index}.ts`, statement])),
  });
  const indexes = violations.flatMap(({ from }) => /trial-(\d+)\.ts$/.exec(from)?.[1] ?? []);
  return new Set(indexes.map((index) => imports[index]));
}

test("each import that the architecture forbids is rejected, and none that it allows", () => {
  const rejected = rejectedAmong([...FORBIDDEN, ...ALLOWED]);
  expect(FORBIDDEN.filter((each) => !rejected.has(each))).toEqual([]);
  expect(ALLOWED.filter((each) => rejected.has(each))).toEqual([]);
});

test("a cycle is rejected between files, even of types alone, and between folders", () => {
  const violations = violationsIn({
    "server/engine/one.ts": 'import type { Two } from "./two";',
    "server/engine/two.ts": 'import type { One } from "./one";',
    "ui/left/uses.ts": 'import "../right/used";',
    "ui/left/used.ts": "export {};",
    "ui/right/uses.ts": 'import "../left/used";',
    "ui/right/used.ts": "export {};",
  });
  const found = violations.map(({ rule, from }) => `${rule.name} ${from}`);
  expect(found).toContain("no-file-cycle src/server/engine/one.ts");
  expect(found).toContain("no-folder-cycle src/ui/left");
});
