import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../model/errors";
import { type Manifest, manifestSchema } from "../../model/manifest";
import { bundlePlugin } from "../../sandbox/bundle";
import { BUILT_IN_PLUGINS } from "../../sandbox/spawn";
import type { Supervisor } from "../../sandbox/supervisor";
import type { PluginCode } from "../../sandbox/task";
import { scheduleProblem } from "../schedule/parse";
import { fingerprint } from "./folder";

const IMPORT_TIMEOUT_SECONDS = 5;

export type Loaded = { manifest: Manifest; code: PluginCode; digest: string };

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
  return manifest;
}

/** Bundles a plugin and has a worker read its manifest. It never throws: a failure is part of the answer. */
export async function readSource(
  sandbox: Supervisor,
  { path, cache, watched = [] }: { path: string; cache: string; watched?: string[] },
): Promise<Source> {
  let inputs = [...new Set([path, ...watched])];
  // Taken first, so that a file that is still being written is read again.
  let seen = await fingerprint(inputs);
  try {
    const bundle = await bundlePlugin(path, cache);
    const unwatched = bundle.inputs.filter((input) => !inputs.includes(input));
    if (unwatched.length && seen === (await fingerprint(inputs))) {
      inputs = [...inputs, ...unwatched];
      seen = await fingerprint(inputs);
    }
    const code = { path: bundle.path, builtIn: false };
    return {
      inputs,
      fingerprint: seen,
      loaded: { manifest: await inspect(sandbox, code), code, digest: bundle.digest },
    };
  } catch (error) {
    return { inputs, fingerprint: seen, error: messageOf(error) };
  }
}
