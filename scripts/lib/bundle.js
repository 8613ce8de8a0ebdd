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
  // Has esbuild rewrite object spreads. In Node 20, { ...old, more } creates a new hidden class each time, which takes
  // 14 µs and is freed only by a full garbage collection.
  supported: { "object-rest-spread": false },
  write: false,
};

// Options for code that runs in a worker. A worker may read only its own bundles, so libraries are bundled in. The
// banner defines `require` for the libraries that are CommonJS.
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

/** Returns an entry point for each built-in plugin. Each file or folder in collect/ and display/ is one plugin. */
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

/** Writes a file if its contents have changed. The write is atomic, so a running server never reads half a file. */
function writeIfChanged(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

/** Builds into a folder of dist/, and deletes the files of earlier builds from it, except those named in `keep`. */
async function bundleInto(folder, options, keep = []) {
  const outdir = join(DIST, folder);
  const { outputFiles } = await build({ ...common, ...options, outdir });
  for (const file of outputFiles) writeIfChanged(file.path, file.contents);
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
        "store-thread-main": "src/server/store/thread-main.ts",
      },
      // Libraries are bundled too, since loading them file by file takes most of a second in each thread.
      external: ["next", "esbuild", "pg", "graphile-worker", "pino", "@prisma/client/runtime/query_compiler_*"],
      plugins: [sqliteChooser],
      // Splitting lets the command load the server's code only when it has to start the server.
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
  writeIfChanged(join(DIST, "plugins/manifests.json"), manifests);
}
