// Creates a backup: one gzipped tar file with the database, the key that encrypts stored secrets, and the plugins.
import { createWriteStream, existsSync } from "node:fs";
import { copyFile, cp, lstat, mkdir, readdir, readlink, realpath } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { create as createTar } from "tar";
import { KEY_FILE } from "../engine/vault";
import type { Settings } from "../settings";
import { checkIntegrity, copyDatabase } from "../store/sqlite/backup";
import { DATABASE_FILE, existingDatabase } from "../store/sqlite/file";
import { createStagingFolder, publishFile } from "../store/staging";

/** The name of the plugins folder, both in the data folder and in a backup. */
export const PLUGINS_FOLDER = "plugins";

type BackupResult = {
  /** Whether the backup includes the key file. It does not if the key comes from INFOAGG_SECRET. */
  hasKey: boolean;
  /** The paths in the plugins folder that were not backed up, such as links that would be broken after a restore. */
  leftOut: string[];
};

/**
 * Whether `path` would still work after `root` is copied elsewhere. It must be a file, a folder, or a relative link to
 * something inside `root`.
 */
async function isPortable(path: string, root: string): Promise<boolean> {
  const stats = await lstat(path);
  if (!stats.isSymbolicLink()) return stats.isFile() || stats.isDirectory();
  const link = await readlink(path);
  if (isAbsolute(link)) return false;
  const [firstSegment] = relative(root, resolve(dirname(path), link)).split(sep);
  return firstSegment !== "..";
}

/**
 * Copies the plugins folder to `target`, and returns the paths that could not be copied. If a plugin is itself a link
 * to somewhere else, the files that it points to are copied.
 */
async function copyPlugins(folder: string, target: string): Promise<string[]> {
  const leftOut: string[] = [];
  await mkdir(target);
  const names = existsSync(folder) ? await readdir(folder) : [];
  for (const name of names) {
    const source = join(folder, name);
    const isBrokenLink = !existsSync(source);
    if (isBrokenLink) {
      leftOut.push(source);
      continue;
    }
    const root = await realpath(source);
    await cp(root, join(target, name), {
      recursive: true,
      verbatimSymlinks: true,
      async filter(path): Promise<boolean> {
        if (await isPortable(path, root)) return true;
        leftOut.push(path);
        return false;
      },
    });
  }
  return leftOut;
}

/**
 * Writes a backup to `file`, which appears only once it is complete. A PostgreSQL database is converted to SQLite for
 * the backup. With `verify`, the backup fails if the database does not pass the integrity check that a restore runs.
 */
export async function createBackup(
  { dataDir, secret, databaseUrl }: Pick<Settings, "dataDir" | "secret" | "databaseUrl">,
  file: string,
  { verify = false }: { verify?: boolean } = {},
): Promise<BackupResult> {
  // The staging folder is next to the final file, because that disk should have room for a backup, and because a rename
  // within one file system is atomic.
  using staging = createStagingFolder(dirname(file));

  const databaseCopy = join(staging.path, DATABASE_FILE);
  if (databaseUrl) {
    const { copyToSqlite } = await import("../store/copy/to-sqlite");
    await copyToSqlite(databaseUrl, databaseCopy);
  } else {
    copyDatabase(existingDatabase(dataDir), databaseCopy);
  }
  if (verify) checkIntegrity(databaseCopy);

  const keyFile = join(dataDir, KEY_FILE);
  const hasKey = !secret && existsSync(keyFile);
  if (hasKey) await copyFile(keyFile, join(staging.path, KEY_FILE));
  const leftOut = await copyPlugins(join(dataDir, PLUGINS_FOLDER), join(staging.path, PLUGINS_FOLDER));

  const entries = [DATABASE_FILE, PLUGINS_FOLDER];
  if (hasKey) entries.push(KEY_FILE);
  const archive = join(staging.path, "archive");
  await pipeline(
    createTar({ cwd: staging.path, gzip: true, strict: true }, entries),
    createWriteStream(archive, { mode: 0o600 }),
  );
  publishFile(archive, file);
  return { hasKey, leftOut };
}
