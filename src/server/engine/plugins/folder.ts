// The plugins folder on disk: what is in it, and whether that has changed.
import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { AppError, invalid, notFound } from "../../model/errors";
import { LIMITS, megabytes } from "../../model/limits";

const PLUGIN_FILE = /(?<!\.d)\.(mjs|js|ts)$/;
const PLAIN_NAME = /^[\p{L}\p{N}][\p{L}\p{N} ._@+-]{0,99}$/u;
const MAX_FILES_WATCHED = 500;

/** A name that starts with `.` or `_` is left alone, so that plugins can share a file. */
export async function listSources(folder: string): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  const names = (await readdir(folder)).filter((name) => !/^[._]/.test(name) && name !== "node_modules").sort();
  const isSource = async (name: string): Promise<boolean> =>
    PLUGIN_FILE.test(name) || Boolean((await stat(join(folder, name)).catch(() => undefined))?.isDirectory());
  const flags = await Promise.all(names.map(isSource));
  return names.filter((_, index) => flags[index]);
}

/** Changes whenever one of these files does, or anything in one of these folders but its installed packages. */
export async function fingerprint(paths: string[]): Promise<string> {
  const marks: string[] = [];
  for (const queue = [...paths]; queue.length && marks.length < MAX_FILES_WATCHED; ) {
    const path = queue.shift() as string;
    const stats = await stat(path).catch(() => undefined);
    marks.push(`${path} ${stats?.size} ${stats?.ctimeMs}`);
    if (!stats?.isDirectory() || path.endsWith("node_modules")) continue;
    const names = await readdir(path).catch(() => []);
    queue.push(...names.filter((name) => !name.startsWith(".")).map((name) => join(path, name)));
  }
  return marks.join("\n");
}

/** One file has the path "". */
export type Upload = { name: string; files: { path: string; bytes: Uint8Array }[]; replace: boolean };

function checkUpload({ name, files }: Upload): void {
  if (!PLAIN_NAME.test(name) || name === "node_modules")
    throw invalid({ name: "must be a plain file name that starts with a letter or a digit" });
  if (files[0]?.path === "" && !PLUGIN_FILE.test(name)) throw invalid({ name: "must end in .mjs, .js or .ts" });
  const stray = files.find(({ path }) => /[\\:\0]/.test(path) || path.split("/").includes(".."));
  if (stray) throw invalid({ files: `"${stray.path}" does not lie inside the folder` });
  if (files.reduce((sum, file) => sum + file.bytes.length, 0) > LIMITS.pluginBytes) {
    throw new AppError(
      "too-large",
      `An uploaded plugin can be at most ${megabytes(LIMITS.pluginBytes)}. Copy a larger one into the plugins folder.`,
    );
  }
}

/** Written aside and then moved, so that half an upload is never found. */
export async function saveUpload(folder: string, upload: Upload): Promise<void> {
  checkUpload(upload);
  const [target, aside] = [join(folder, upload.name), join(folder, `.upload-${randomUUID()}`)];
  const existing = await stat(target).catch(() => undefined);
  if (existing && !upload.replace) throw new AppError("conflict", `The plugins folder already holds ${upload.name}.`);
  try {
    for (const { path, bytes } of upload.files) {
      await mkdir(dirname(join(aside, path)), { recursive: true });
      await writeFile(join(aside, path), bytes, { flush: true });
    }
    if (existing?.isDirectory()) await rm(target, { recursive: true });
    await rename(aside, target);
  } finally {
    await rm(aside, { recursive: true, force: true });
  }
}

export async function removeSource(folder: string, name: string): Promise<void> {
  if (!(await listSources(folder)).includes(name)) throw notFound("plugin file", name);
  await rm(join(folder, name), { recursive: true });
}
