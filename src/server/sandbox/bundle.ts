import { hash } from "node:crypto";
import { mkdir, realpath, rename, writeFile } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, BuildOptions, Plugin } from "esbuild";
import { SANDBOX } from "./spawn";

/** `inputs` are the plugin's own files, the one that it starts from last. */
export type Bundle = { path: string; inputs: string[] };

// The worker's own copy of core serves the plugin, so nothing need be installed beside it.
const sharedCore: Plugin = {
  name: "shared-core",
  setup({ onResolve }): void {
    onResolve({ filter: /^information-aggregator\/core$/ }, () => ({
      path: pathToFileURL(join(SANDBOX, "core.js")).href,
      external: true,
    }));
  },
};

const REQUIRE =
  'import { createRequire as __require_from } from "node:module"; var require = __require_from(import.meta.url);';

let building = 0;

function explain(error: unknown, folder: string): unknown {
  const [first] = (error as BuildFailure).errors ?? [];
  if (!first) return error;
  const { location, text } = first;
  const advice = text.startsWith("Could not resolve")
    ? ". A plugin that needs packages is a folder with its own node_modules."
    : "";
  const place = location
    ? `${relative(folder, resolve(folder, location.file))}:${location.line}:${location.column + 1}: `
    : "";
  return new Error(`${place}${text.replaceAll(`${folder}/`, "")}${advice}`);
}

/** Compiles without running anything. esbuild's own process is kept only while there is work for it. */
async function compile(entry: string, options: BuildOptions): Promise<{ code: string; inputs: string[] }> {
  const esbuild = await import("esbuild");
  const folder = dirname(entry);
  building++;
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
    throw explain(error, folder);
  } finally {
    if (--building === 0) void esbuild.stop();
  }
}

/** Makes one file of a plugin file or package folder: all that its worker will be allowed to read. */
export async function bundlePlugin(source: string, cache: string): Promise<Bundle> {
  const { code, inputs } = await compile(source, {
    platform: "node",
    target: "node20",
    banner: { js: REQUIRE },
    plugins: [sharedCore],
    sourcemap: "inline",
    sourcesContent: false,
  });
  await mkdir(cache, { recursive: true });
  // The permission model compares real paths.
  const path = join(await realpath(cache), `${hash("sha256", code).slice(0, 24)}.mjs`);
  await writeFile(`${path}.${process.pid}`, code);
  await rename(`${path}.${process.pid}`, path);
  return { path, inputs };
}

/** One ES module for a panel's frame. The frame has no network, so styles and pictures go into it too. */
export function bundlePanel(entry: string): Promise<{ code: string; inputs: string[] }> {
  const pictures = Object.fromEntries(
    [".png", ".jpg", ".gif", ".webp", ".svg", ".woff2"].map((extension) => [extension, "dataurl" as const]),
  );
  return compile(entry, {
    platform: "browser",
    target: "es2022",
    loader: { ...pictures, ".css": "text" },
    define: { "process.env.NODE_ENV": '"production"' },
  });
}
