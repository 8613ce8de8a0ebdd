// Bundles a third-party plugin, or its panel, into a single file with esbuild. No plugin code runs here.
import { hash } from "node:crypto";
import { mkdir, realpath, rename, writeFile } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, BuildOptions, Plugin } from "esbuild";
import { SANDBOX_FOLDER } from "./spawn";

export type Bundle = {
  path: string;
  /** The plugin's source files, without those in `node_modules`. The entry point comes last. */
  inputs: string[];
};

/**
 * Points a plugin's import of `information-aggregator/core` at the worker's own copy, so that the author does not have
 * to install it.
 */
const sharedCore: Plugin = {
  name: "shared-core",
  setup({ onResolve }): void {
    onResolve({ filter: /^information-aggregator\/core$/ }, () => ({
      path: pathToFileURL(join(SANDBOX_FOLDER, "core.js")).href,
      external: true,
    }));
  },
};

/** Defines `require` in the bundle, which is an ES module, for the CommonJS libraries in it. */
const REQUIRE_BANNER =
  'import { createRequire as __require_from } from "node:module"; var require = __require_from(import.meta.url);';

let buildsInProgress = 0;

/** Rewrites an esbuild error as `file:line:column: message`, with paths relative to the plugin's folder. */
function explainBuildError(error: unknown, folder: string): unknown {
  const [first] = (error as BuildFailure).errors ?? [];
  if (!first) return error;
  const { location, text } = first;
  const advice = text.startsWith("Could not resolve")
    ? ". A plugin that needs packages is a folder with its own node_modules."
    : "";
  const position = location
    ? `${relative(folder, resolve(folder, location.file))}:${location.line}:${location.column + 1}: `
    : "";
  return new Error(`${position}${text.replaceAll(`${folder}/`, "")}${advice}`);
}

/** Returns the bundled code of `entry`. After the last build in progress, it stops esbuild's child process. */
async function compile(entry: string, options: BuildOptions): Promise<{ code: string; inputs: string[] }> {
  const esbuild = await import("esbuild");
  const folder = dirname(entry);
  buildsInProgress++;
  try {
    const { outputFiles, metafile } = await esbuild.build({
      entryPoints: [entry],
      absWorkingDir: folder,
      bundle: true,
      format: "esm",
      logLevel: "silent",
      tsconfigRaw: {},
      ...options,
      ...({ write: false, metafile: true } as const),
    });
    const inputs = Object.keys(metafile.inputs).filter((input) => !input.includes("node_modules/"));
    return { code: outputFiles[0]?.text ?? "", inputs: inputs.map((input) => resolve(folder, input)) };
  } catch (error) {
    throw explainBuildError(error, folder);
  } finally {
    buildsInProgress--;
    if (buildsInProgress === 0) void esbuild.stop();
  }
}

/**
 * Bundles a plugin's file or package folder, and writes the result to the `cache` folder. The bundle must be complete,
 * because the worker will not be allowed to read the plugin's other files.
 */
export async function bundlePlugin(source: string, cache: string): Promise<Bundle> {
  const { code, inputs } = await compile(source, {
    platform: "node",
    target: "node20",
    banner: { js: REQUIRE_BANNER },
    plugins: [sharedCore],
    sourcemap: "inline",
    sourcesContent: false,
  });
  await mkdir(cache, { recursive: true });
  // Node's permission model compares real paths, so any symbolic links must be resolved.
  const path = join(await realpath(cache), `${hash("sha256", code).slice(0, 24)}.mjs`);
  const temporaryPath = `${path}.${process.pid}`;
  await writeFile(temporaryPath, code);
  await rename(temporaryPath, path);
  return { path, inputs };
}

/** Bundles a panel as one ES module. Its iframe has no network access, so styles, images and fonts are inlined. */
export function bundlePanel(entry: string): Promise<{ code: string; inputs: string[] }> {
  const assetLoaders = Object.fromEntries(
    [".png", ".jpg", ".gif", ".webp", ".svg", ".woff2"].map((extension) => [extension, "dataurl" as const]),
  );
  return compile(entry, {
    platform: "browser",
    target: "es2022",
    loader: { ...assetLoaders, ".css": "text" },
    define: { "process.env.NODE_ENV": '"production"' },
  });
}
