import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, runTool, unlessDone } from "./run.js";

const GENERATED = "src/server/store/generated";

export function schemaFor(database) {
  return `generator client {
  provider = "prisma-client"
  previewFeatures = ["partialIndexes"]
  output   = "./${database}"
}
datasource db {
  provider = "${database}"
}
${readFileSync(join(root, "prisma/model.prisma"), "utf8")}`;
}

export function generateClient() {
  return unlessDone({ stamp: `${GENERATED}/.stamp`, inputs: ["prisma/model.prisma", "package-lock.json"] }, () => {
    const schema = join(root, GENERATED, "sqlite.prisma");
    mkdirSync(join(root, GENERATED), { recursive: true });
    writeFileSync(schema, schemaFor("sqlite"));
    // Generating never uses the native schema engine; naming any executable keeps Prisma from downloading it.
    runTool("prisma/build/index.js", ["generate", "--no-hints", "--schema", schema], {
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    });
  });
}
