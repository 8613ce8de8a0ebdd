// The import rules of docs/architecture.md, tried on the linter itself.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PACKAGE_ROOT } from "@/server/paths";
import { scratchFolder } from "../support/client";

/** Each may import those after it, and none before it. */
const LAYERS = [["host"], ["api"], ["auth", "backup", "metrics"], ["engine"], ["store", "sandbox", "net"]].map(
  (layer) => layer.map((name) => `server/${name}`),
);
const SERVER = [...LAYERS.flat(), "server/content", "server/files", "server/query", "server/model"];
const FOLDERS = [...SERVER, "core", "providers/collect", "providers/display", "cli", "ui", "app"];
const PLUGINS = FOLDERS.filter((folder) => folder.startsWith("providers/"));

const except = (...left) => FOLDERS.filter((folder) => !left.includes(folder));
const libraries = (folders, names) => folders.flatMap((from) => names.map((name) => [from, name]));

/** Both spellings of an import from each of `folders` into each of `targets`. */
function between(folders, targets) {
  return folders.flatMap((from) =>
    targets.flatMap((to) => [`@/${to}/some`, `${posix.relative(from, to)}/some`].map((specifier) => [from, specifier])),
  );
}

const FORBIDDEN = [
  ...LAYERS.flatMap((layer, index) => between(layer, LAYERS.slice(0, index).flat())),
  ...between(SERVER, ["app", "ui", "cli", ...PLUGINS]),
  ...between(["core"], except("core")),
  ...between(PLUGINS, except(...PLUGINS)),
  ...between(["ui"], except("ui", "core")),
  ...between(["cli"], ["app", "ui", ...PLUGINS]),
  ...libraries(except("server/store"), ["@prisma/client", "better-sqlite3", "pg"]),
  ...libraries(SERVER.slice(1), ["next", "next/server"]),
];

const ALLOWED = [
  ...LAYERS.flatMap((layer, index) => between(layer, [...LAYERS.slice(index + 1).flat(), "core"])),
  ...between(["app"], ["ui"]),
  ...libraries(PLUGINS, ["information-aggregator/core", "luxon"]),
  ["ui", "@/server/api/types"],
  ["server/host", "next"],
  ["server/store", "pg"],
];

/** Lints a file of imports in each folder, and gives the imports that were refused. */
function refusedAmong(imports) {
  const root = scratchFolder();
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  copyFileSync(join(PACKAGE_ROOT, "biome.json"), join(root, "biome.json"));
  const importsIn = (folder) => imports.filter(([from]) => from === folder);
  for (const folder of FOLDERS) {
    const file = join(root, "src", folder, "trial.ts");
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      importsIn(folder)
        .map(([, specifier]) => `import "${specifier}";\n`)
        .join(""),
    );
  }
  const biome = join(PACKAGE_ROOT, "node_modules/@biomejs/biome/bin/biome");
  const flags = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, [biome, "lint", ...flags, "src"], { cwd: root, encoding: "utf8" });
  const errors = stdout.matchAll(/^::error title=\S+noRestrictedImports,file=.*src\/(.+)\/trial\.ts,line=(\d+)/gm);
  return new Set([...errors].map(([, folder, line]) => importsIn(folder)[line - 1]));
}

test("the linter refuses each import that the architecture forbids, and none that it allows", () => {
  const refused = refusedAmong([...FORBIDDEN, ...ALLOWED]);
  expect(FORBIDDEN.filter((each) => !refused.has(each))).toEqual([]);
  expect(ALLOWED.filter((each) => refused.has(each))).toEqual([]);
});
