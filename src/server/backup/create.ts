import { createWriteStream, existsSync } from "node:fs";
import { copyFile, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { create } from "tar";
import { KEY_FILE } from "../engine/vault";
import type { Settings } from "../settings";
import { copyDatabase } from "../store/sqlite/backup";
import { DATABASE_FILE, existingDatabase } from "../store/sqlite/file";
import { copyPlugins, PLUGINS } from "./plugins";

/** `leftOut` are links in the plugins folder that a restore could not bring back. */
export type Backup = { hasKey: boolean; leftOut: string[] };

/** Writes the database, the key and the plugins to one gzipped tar file, which appears only once it is whole. */
export async function createBackup(
  { dataDir, secret, databaseUrl }: Pick<Settings, "dataDir" | "secret" | "databaseUrl">,
  file: string,
): Promise<Backup> {
  const key = join(dataDir, KEY_FILE);
  // Beside the file, where there is room for a backup and a rename is one step.
  const stage = await mkdtemp(join(dirname(file), ".infoagg-backup-"));
  try {
    const copy = join(stage, DATABASE_FILE);
    if (databaseUrl) await (await import("../store/copy/between")).copyToFile(databaseUrl, copy);
    else copyDatabase(existingDatabase(dataDir), copy);
    const hasKey = !secret && existsSync(key);
    if (hasKey) await copyFile(key, join(stage, KEY_FILE));
    const leftOut = await copyPlugins(join(dataDir, PLUGINS), join(stage, PLUGINS));

    const entries = await readdir(stage);
    const archive = join(stage, "archive");
    await pipeline(
      create({ cwd: stage, gzip: true, strict: true }, entries),
      createWriteStream(archive, { mode: 0o600, flush: true }),
    );
    await rename(archive, file);
    return { hasKey, leftOut };
  } finally {
    await rm(stage, { recursive: true, force: true });
  }
}
