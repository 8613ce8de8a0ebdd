import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, runTool } from "./run.js";
import { filesUnder, unlessDone } from "./stamps.js";

const DATABASES = ["sqlite", "postgresql"];
const GENERATED = "src/server/store/generated";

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
      // Generating never uses the native schema engine; naming any executable keeps Prisma from downloading it.
      runTool("prisma/build/index.js", ["generate", "--no-hints", "--schema", schema], {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      });
    }
  });
}
