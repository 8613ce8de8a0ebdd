// The plugins folder on disk: listing it, detecting changes, and adding and removing plugins.
import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { AppError, invalid, notFound } from "../../model/errors";
import { LIMITS, megabytes } from "../../model/limits";

const PLUGIN_FILE = /(?<!\.d)\.(mjs|js|ts)$/;
const PLAIN_NAME = /^[\p{L}\p{N}][\p{L}\p{N} ._@+-]{0,99}$/u;
const MAX_FILES_WATCHED = 500;

/**
 * Returns the files and folders that may be plugins. Names that start with `.` or `_` are skipped, so that the folder
 * can also hold code that several plugins share.
 */
export async function listPluginFiles(folder: string): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  const names = (await readdir(folder)).filter((name) => !/^[._]/.test(name) && name !== "node_modules").sort();
  const isSource = async (name: string): Promise<boolean> =>
    PLUGIN_FILE.test(name) || Boolean((await stat(join(folder, name)).catch(() => undefined))?.isDirectory());
  const flags = await Promise.all(names.map(isSource));
  return names.filter((_, index) => flags[index]);
}

/**
 * Returns a string that changes whenever a file at or below these paths does. It skips hidden files and the contents of
 * node_modules, and stops after MAX_FILES_WATCHED files.
 */
export async function fingerprintFiles(paths: string[]): Promise<string> {
  const lines: string[] = [];
  for (const queue = [...paths]; queue.length && lines.length < MAX_FILES_WATCHED; ) {
    const path = queue.shift() as string;
    const stats = await stat(path).catch(() => undefined);
    lines.push(`${path} ${stats?.size} ${stats?.ctimeMs}`);
    if (!stats?.isDirectory() || path.endsWith("node_modules")) continue;
    const names = await readdir(path).catch(() => []);
    queue.push(...names.filter((name) => !name.startsWith(".")).map((name) => join(path, name)));
  }
  return lines.join("\n");
}

/** An uploaded plugin. If it is a single file and not a folder, `files` has one entry, whose path is "". */
export type Upload = { name: string; files: { path: string; bytes: Uint8Array }[]; replace: boolean };

function checkUpload({ name, files }: Upload): void {
  if (!PLAIN_NAME.test(name) || name === "node_modules")
    throw invalid({ name: "must be a plain file name that starts with a letter or a digit" });
  if (files[0]?.path === "" && !PLUGIN_FILE.test(name)) throw invalid({ name: "must end in .mjs, .js or .ts" });
  const outside = files.find(({ path }) => /[\\:\0]/.test(path) || path.split("/").includes(".."));
  if (outside) throw invalid({ files: `"${outside.path}" does not lie inside the folder` });
  if (files.reduce((sum, file) => sum + file.bytes.length, 0) > LIMITS.pluginBytes) {
    throw new AppError(
      "too-large",
      `An uploaded plugin can be at most ${megabytes(LIMITS.pluginBytes)}. Copy a larger one into the plugins folder.`,
    );
  }
}

/** Writes the upload under a hidden name and then renames it, so that a scan never finds half of it. */
export async function saveUpload(folder: string, upload: Upload): Promise<void> {
  checkUpload(upload);
  const target = join(folder, upload.name);
  const temporary = join(folder, `.upload-${randomUUID()}`);
  const existing = await stat(target).catch(() => undefined);
  if (existing && !upload.replace) throw new AppError("conflict", `The plugins folder already holds ${upload.name}.`);
  try {
    for (const { path, bytes } of upload.files) {
      await mkdir(dirname(join(temporary, path)), { recursive: true });
      await writeFile(join(temporary, path), bytes, { flush: true });
    }
    if (existing?.isDirectory()) await rm(target, { recursive: true });
    await rename(temporary, target);
  } finally {
    await rm(temporary, { recursive: true, force: true });
  }
}

export async function removePluginFile(folder: string, name: string): Promise<void> {
  if (!(await listPluginFiles(folder)).includes(name)) throw notFound("plugin file", name);
  await rm(join(folder, name), { recursive: true });
}
