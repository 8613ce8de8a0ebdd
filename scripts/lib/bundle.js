// Builds what Next.js does not: the command, the store and file threads, the worker, and the built-in plugins.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, parse } from "node:path";
import { build } from "esbuild";
import { root } from "./run.js";

const DIST = join(root, "dist");
const CORE = "information-aggregator/core";
const common = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  // In Node 20, { ...old, more } makes a new hidden class each time: it takes 14 µs, and only a full collection frees it.
  supported: { "object-rest-spread": false },
  write: false,
};

// A worker may read its own bundles and nothing else, so libraries are bundled in, and CommonJS ones need `require`.
const selfContained = {
  banner: {
    js: 'import { createRequire as __require_from } from "node:module"; var require = __require_from(import.meta.url);',
  },
  minifyWhitespace: true,
  legalComments: "external",
};

/** An esbuild plugin that leaves a package out of the bundle, and imports it from a path relative to the bundle. */
function importFrom(name, path) {
  return {
    name,
    setup: ({ onResolve }) => onResolve({ filter: new RegExp(`^${name}$`) }, () => ({ path, external: true })),
  };
}

const sharedCore = importFrom(CORE, "../sandbox/core.js");
const sqliteChooser = importFrom("better-sqlite3", "../../sqlite/index.cjs");

/** Each file or folder under collect/ and display/ is one built-in plugin. */
function builtInPlugins() {
  return ["collect", "display"].flatMap((kind) =>
    readdirSync(join(root, "src/providers", kind), { withFileTypes: true })
      .map((entry) => ({
        in: join(root, "src/providers", kind, entry.name, entry.isDirectory() ? "index.ts" : ""),
        out: `${kind}-${parse(entry.name).name}`,
      }))
      .filter((entry) => existsSync(entry.in)),
  );
}

/** Replaces a file in one step, and only if it changed, so that a running server never reads half of one. */
function replace(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

async function bundleInto(folder, options, keep = []) {
  const outdir = join(DIST, folder);
  const { outputFiles } = await build({ ...common, ...options, outdir });
  for (const file of outputFiles) replace(file.path, file.contents);
  for (const name of readdirSync(outdir)) {
    const current = keep.includes(name) || outputFiles.some((file) => file.path === join(outdir, name));
    if (!current) rmSync(join(outdir, name), { force: true });
  }
}

export async function bundle() {
  await Promise.all([
    bundleInto("server", {
      banner: selfContained.banner,
      entryPoints: {
        cli: "src/cli/main.ts",
        "file-thread": "src/server/files/thread.ts",
        "sql-console": "src/server/store/console/main.ts",
        "store-thread": "src/server/store/thread.ts",
      },
      // Libraries are bundled too, since loading them file by file takes most of a second in each thread.
      external: ["next", "esbuild", "pg", "graphile-worker", "pino", "@prisma/client/runtime/query_compiler_*"],
      plugins: [sqliteChooser],
      // The command loads the server only when it is to serve.
      splitting: true,
    }),
    bundleInto("sandbox", {
      ...selfContained,
      entryPoints: {
        worker: "src/server/sandbox/worker/main.ts",
        core: "src/core/index.ts",
        "list-manifests": "src/server/sandbox/worker/list-manifests.ts",
      },
      splitting: true,
    }),
    bundleInto("plugins", { ...selfContained, entryPoints: builtInPlugins(), plugins: [sharedCore] }, [
      "manifests.json",
    ]),
  ]);
  const manifests = execFileSync(process.execPath, [join(DIST, "sandbox/list-manifests.js"), join(DIST, "plugins")]);
  replace(join(DIST, "plugins/manifests.json"), manifests);
}
