import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { messageOf } from "../../model/errors";
import { type Manifest, manifestSchema } from "../../model/manifest";
import { bundlePanel, bundlePlugin } from "../../sandbox/bundle";
import { BUILT_IN_PLUGINS } from "../../sandbox/spawn";
import type { Supervisor } from "../../sandbox/supervisor";
import type { PluginCode } from "../../sandbox/task";
import { scheduleProblem } from "../schedule/parse";
import { fingerprint } from "./folder";

const IMPORT_TIMEOUT_SECONDS = 5;
/** No fault of the plugin, which is read again though it has not changed. */
const NO_ROOM = ["ENOSPC", "EDQUOT", "EFBIG"];

export type Loaded = { manifest: Manifest; code: PluginCode; digest: string; panelModule?: string };

/** A file or folder in the plugins folder, as it was when last read. `inputs` are the files to watch for it. */
export type Source = { inputs: string[]; fingerprint: string } & ({ loaded: Loaded } | { error: string });

/** Their manifests were read by the build, in a process of its own. */
export function builtInPlugins(): Loaded[] {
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

/** Of the plugin's own files and not of its bundle, so that an upgrade of the app does not make it look changed. */
async function digestOf(files: string[]): Promise<string> {
  return hash("sha256", Buffer.concat(await Promise.all(files.map((file) => readFile(file).catch(() => Buffer.of())))));
}

type Reading = { path: string; cache: string; watched?: string[] };

/** Bundles a plugin and has a worker read its manifest. It never throws: a failure is part of the answer. */
export async function readSource(sandbox: Supervisor, { path, cache, watched = [] }: Reading): Promise<Source> {
  const inputs = new Set([path, ...watched]);
  // Taken first, so that a file that is still being written is read again.
  const before = { files: [...inputs], mark: await fingerprint([...inputs]) };

  async function load(): Promise<Loaded> {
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

  let lackedRoom = false;
  const result = await load().then(
    (loaded) => ({ loaded }),
    (error) => {
      lackedRoom = NO_ROOM.includes(error?.code);
      return { error: messageOf(error) };
    },
  );
  const isSettled = !lackedRoom && before.mark === (await fingerprint(before.files));
  return { ...result, inputs: [...inputs], fingerprint: isSettled ? await fingerprint([...inputs]) : "" };
}
