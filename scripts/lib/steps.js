import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateClient } from "./prisma.js";
import { root, runTool } from "./run.js";
import { filesUnder, unlessDone } from "./stamps.js";

const SHARED_INPUTS = ["package-lock.json", "tsconfig.json", "src/core", "src/common"];

export async function buildServer() {
  await generateClient();
  const inputs = [...SHARED_INPUTS, "scripts/lib/bundle.js", "src/server", "src/providers", "src/cli"];
  const outputs = () => filesUnder("dist/server", "dist/sandbox", "dist/plugins");
  await unlessDone({ stamp: "dist/.stamp", inputs, outputs }, async () => {
    // Imported here, because esbuild may not have been installed yet when this file was loaded.
    const { bundle } = await import("./bundle.js");
    await bundle();
  });
}

export function buildCoreTypes() {
  const inputs = [...SHARED_INPUTS, "tsconfig.core.json", "scripts/lib/steps.js"];
  return unlessDone({ stamp: "dist/types/.stamp", inputs, outputs: () => filesUnder("dist/types") }, () => {
    const folder = join(root, "dist/types");
    rmSync(folder, { recursive: true, force: true });
    runTool("typescript/bin/tsc", ["--project", "tsconfig.core.json"]);
    // Add ".js" to relative imports. A plugin project that uses Node's module resolution requires the extension.
    for (const file of readdirSync(folder).map((name) => join(folder, name)))
      writeFileSync(file, readFileSync(file, "utf8").replace(/(?<=from |import\()"(\.\/[\w-]+)"/g, '"$1.js"'));
  });
}

export function buildWeb() {
  const inputs = [
    ...SHARED_INPUTS,
    "next.config.mjs",
    "postcss.config.mjs",
    "scripts/lib/steps.js",
    "src/app",
    "src/ui",
    "src/server/host/hosted.ts",
  ];
  // Only these parts of .next count as the build's output. The rest is caches and traces, which the server does not
  // need.
  const outputs = () => {
    const manifests = readdirSync(join(root, ".next")).filter((name) => name.endsWith(".json"));
    return filesUnder(...["BUILD_ID", "server", "static", ...manifests].map((name) => `.next/${name}`));
  };
  return unlessDone({ stamp: ".next/.stamp", inputs, outputs }, () => {
    // Use webpack, because a Turbopack build stops working once it is packed and installed elsewhere.
    runTool("next/dist/bin/next", ["build", "--webpack"], { NODE_ENV: "production" });
    // Delete the file traces. Only hosting platforms read them, and npm 12 cannot exclude paths that contain brackets.
    for (const name of readdirSync(join(root, ".next"), { recursive: true }))
      if (name.endsWith(".nft.json")) rmSync(join(root, ".next", name));
  });
}

/** Builds everything. A step is skipped if its inputs and outputs have not changed since it last succeeded. */
export async function buildAll() {
  await buildServer();
  await buildCoreTypes();
  await buildWeb();
}
