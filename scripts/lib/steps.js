import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateClient } from "./prisma.js";
import { root, runTool, unlessDone } from "./run.js";

const SHARED_INPUTS = ["package-lock.json", "tsconfig.json", "src/core"];

export async function buildServer() {
  await generateClient();
  const inputs = [...SHARED_INPUTS, "scripts/lib/bundle.js", "src/server", "src/providers", "src/cli"];
  await unlessDone({ stamp: "dist/.stamp", inputs }, async () => {
    // esbuild may have been installed only a moment ago.
    const { bundle } = await import("./bundle.js");
    await bundle();
  });
}

export function buildCoreTypes() {
  const inputs = [...SHARED_INPUTS, "tsconfig.core.json", "scripts/lib/steps.js"];
  return unlessDone({ stamp: "dist/types/.stamp", inputs }, () => {
    const folder = join(root, "dist/types");
    rmSync(folder, { recursive: true, force: true });
    runTool("typescript/bin/tsc", ["--project", "tsconfig.core.json"]);
    // A project that resolves modules as Node does follows no import that lacks its extension.
    for (const file of readdirSync(folder).map((name) => join(folder, name)))
      writeFileSync(file, readFileSync(file, "utf8").replace(/(?<=from |import\()"(\.\/[\w-]+)"/g, '"$1.js"'));
  });
}

export function buildWeb() {
  const inputs = [
    ...SHARED_INPUTS,
    "next.config.mjs",
    "postcss.config.mjs",
    "src/app",
    "src/ui",
    "src/server/host/hosted.ts",
  ];
  // A Turbopack build does not survive being packed and installed elsewhere.
  return unlessDone({ stamp: ".next/.stamp", inputs }, () =>
    runTool("next/dist/bin/next", ["build", "--webpack"], { NODE_ENV: "production" }),
  );
}

/** Each step is skipped if its inputs are as they were the last time. */
export async function buildAll() {
  await buildServer();
  await buildCoreTypes();
  await buildWeb();
}
