import { createWriteStream, existsSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { create } from "tar";
import { KEY_FILE } from "../engine/vault";
import type { Settings } from "../settings";
import { checkIntegrity, copyDatabase } from "../store/sqlite/backup";
import { DATABASE_FILE, existingDatabase } from "../store/sqlite/file";
import { createStagingFolder, publishFile } from "../store/staging";
import { copyPlugins, PLUGINS } from "./plugins";

/** `leftOut` are links in the plugins folder that a restore could not bring back. */
export type Backup = { hasKey: boolean; leftOut: string[] };

/**
 * Writes the database, the key and the plugins to one gzipped tar file, which appears only once it is whole. With
 * `verify`, a database that a restore would refuse as damaged fails the backup.
 */
export async function createBackup(
  { dataDir, secret, databaseUrl }: Pick<Settings, "dataDir" | "secret" | "databaseUrl">,
  file: string,
  { verify = false }: { verify?: boolean } = {},
): Promise<Backup> {
  // Beside the file, where there is room for a backup and a rename is one step.
  using stage = createStagingFolder(dirname(file));
  const copy = join(stage.path, DATABASE_FILE);
  if (databaseUrl) await (await import("../store/copy/to-sqlite")).copyToSqlite(databaseUrl, copy);
  else copyDatabase(existingDatabase(dataDir), copy);
  if (verify) checkIntegrity(copy);

  const key = join(dataDir, KEY_FILE);
  const hasKey = !secret && existsSync(key);
  if (hasKey) await copyFile(key, join(stage.path, KEY_FILE));
  const leftOut = await copyPlugins(join(dataDir, PLUGINS), join(stage.path, PLUGINS));

  const entries = [DATABASE_FILE, PLUGINS, ...(hasKey ? [KEY_FILE] : [])];
  const archive = join(stage.path, "archive");
  await pipeline(
    create({ cwd: stage.path, gzip: true, strict: true }, entries),
    createWriteStream(archive, { mode: 0o600 }),
  );
  publishFile(archive, file);
  return { hasKey, leftOut };
}
