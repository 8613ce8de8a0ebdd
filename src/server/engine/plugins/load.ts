// Loads plugins: it bundles a file or folder from the plugins folder, and has a worker read its manifest.
import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { readdir, readFile, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { messageOf } from "../../model/errors";
import { type Manifest, manifestSchema } from "../../model/manifest";
import { bundlePanel, bundlePlugin } from "../../sandbox/bundle";
import { BUILT_IN_PLUGINS } from "../../sandbox/spawn";
import type { Supervisor } from "../../sandbox/supervisor";
import type { PluginCode } from "../../sandbox/task";
import { scheduleProblem } from "../schedule/next-run";
import { fingerprintFiles } from "./folder";

const IMPORT_TIMEOUT_SECONDS = 5;
/** These errors mean that the disk is full, not that the plugin is broken, so the next scan loads it again. */
const DISK_FULL_CODES = ["ENOSPC", "EDQUOT", "EFBIG"];
/**
 * This many of the newest unused bundles stay in the cache, because a run that is still waiting for a worker process
 * needs the bundle that it began with.
 */
const UNUSED_BUNDLES_KEPT = 20;

export type LoadedCode = { manifest: Manifest; code: PluginCode; digest: string; panelModule?: string };

/** The result of loading a file or folder. It is loaded again when the fingerprint of the files in `inputs` changes. */
export type PluginFile = { inputs: string[]; fingerprint: string } & ({ loaded: LoadedCode } | { error: string });

/**
 * Returns the built-in plugins. The build has saved their manifests in a file, so no worker process has to read them.
 */
export function builtInPlugins(): LoadedCode[] {
  const manifests: Record<string, Manifest> = JSON.parse(
    readFileSync(join(BUILT_IN_PLUGINS, "manifests.json"), "utf8"),
  );
  return Object.entries(manifests).map(([file, manifest]) => ({
    manifest,
    digest: "",
    code: { path: join(BUILT_IN_PLUGINS, file), builtIn: true },
  }));
}

async function inspect(sandbox: Supervisor, code: PluginCode): Promise<Manifest> {
  const { value } = await sandbox
    .run({ code, job: () => ({ type: "inspect" }), timeoutSeconds: IMPORT_TIMEOUT_SECONDS })
    .catch((error) => {
      throw new Error(`It failed while it was being imported. ${messageOf(error)}`);
    });
  const manifest = manifestSchema.parse(value);
  const problem = manifest.kind === "provider" && manifest.schedule && scheduleProblem(manifest.schedule);
  if (problem) throw new Error(`The manifest is not valid. schedule: ${problem}`);
  if (manifest.kind === "display" && manifest.panel === true)
    throw new Error("The manifest is not valid. panel: must name a browser module");
  if (manifest.kind === "display" && manifest.role)
    throw new Error("The manifest is not valid. role: is for the app's own displays");
  return manifest;
}

/** Hashes the plugin's source files, not its bundle, so that an upgrade of the app does not make it look changed. */
async function digestOf(files: string[]): Promise<string> {
  return hash("sha256", Buffer.concat(await Promise.all(files.map((file) => readFile(file).catch(() => Buffer.of())))));
}

type LoadOptions = { path: string; cache: string; watched?: string[] };

/** Loads one plugin. It never throws: an error is part of the result. */
export async function loadPluginFile(
  sandbox: Supervisor,
  { path, cache, watched = [] }: LoadOptions,
): Promise<PluginFile> {
  const inputs = new Set([path, ...watched]);
  // If this fingerprint differs after loading, a file was still being written. The result then gets an empty
  // fingerprint, which makes the next scan load the plugin again.
  const before = { files: [...inputs], fingerprint: await fingerprintFiles([...inputs]) };

  async function load(): Promise<LoadedCode> {
    const bundle = await bundlePlugin(path, cache);
    for (const input of bundle.inputs) inputs.add(input);
    const code = { path: bundle.path, builtIn: false };
    const manifest = await inspect(sandbox, code);
    if (manifest.kind !== "display" || typeof manifest.panel !== "string")
      return { manifest, code, digest: await digestOf(bundle.inputs) };

    const entry = resolve(dirname(bundle.inputs.at(-1) ?? path), manifest.panel);
    inputs.add(entry);
    const panel = await bundlePanel(entry).catch((error) =>
      Promise.reject(new Error(`Its panel, ${manifest.panel}, does not load. ${messageOf(error)}`)),
    );
    for (const input of panel.inputs) inputs.add(input);
    return { manifest, code, panelModule: panel.code, digest: await digestOf([...bundle.inputs, ...panel.inputs]) };
  }

  let wasDiskFull = false;
  const result = await load().then(
    (loaded) => ({ loaded }),
    (error) => {
      wasDiskFull = DISK_FULL_CODES.includes(error?.code);
      return { error: messageOf(error) };
    },
  );
  const isUpToDate = !wasDiskFull && before.fingerprint === (await fingerprintFiles(before.files));
  return { ...result, inputs: [...inputs], fingerprint: isUpToDate ? await fingerprintFiles([...inputs]) : "" };
}

/**
 * Deletes the bundles that are not in `current`, except for the newest `UNUSED_BUNDLES_KEPT`. Every edit of a plugin
 * leaves one behind in the cache.
 */
export async function deleteUnusedBundles(cache: string, current: string[]): Promise<void> {
  const used = new Set(current.map((path) => basename(path)));
  const unused = (await readdir(cache).catch(() => [])).filter((name) => !used.has(name));
  const dated = await Promise.all(
    unused.map((name) => join(cache, name)).map(async (path) => ({ path, at: (await stat(path)).mtimeMs })),
  );
  for (const { path } of dated.sort((a, b) => b.at - a.at).slice(UNUSED_BUNDLES_KEPT)) await rm(path);
}
