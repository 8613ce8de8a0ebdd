import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, runTool } from "./run.js";
import { filesUnder, unlessDone } from "./stamps.js";

const DATABASES = ["sqlite", "postgresql"];
const GENERATED = "src/server/store/generated";

/** Returns the full Prisma schema for one database: the shared model, with a generator and a datasource added. */
export function schemaFor(database) {
  return `generator client {
  provider = "prisma-client"
  previewFeatures = ["partialIndexes"]
  compilerBuild = "small"
  output   = "./${database}"
}
datasource db {
  provider = "${database}"
}
${readFileSync(join(root, "prisma/model.prisma"), "utf8")}`;
}

export function generateClient() {
  const inputs = ["prisma/model.prisma", "package-lock.json", "scripts/lib/prisma.js"];
  const outputs = () => filesUnder(...DATABASES.map((database) => `${GENERATED}/${database}`));
  return unlessDone({ stamp: `${GENERATED}/.stamp`, inputs, outputs }, () => {
    mkdirSync(join(root, GENERATED), { recursive: true });
    for (const database of DATABASES) {
      const schema = join(root, GENERATED, `${database}.prisma`);
      writeFileSync(schema, schemaFor(database));
      // `generate` does not use the native schema engine. Pointing Prisma at any executable stops it downloading one.
      runTool("prisma/build/index.js", ["generate", "--no-hints", "--schema", schema], {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      });
    }
  });
}
