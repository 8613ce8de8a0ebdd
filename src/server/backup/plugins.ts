import { existsSync } from "node:fs";
import { cp, lstat, mkdir, readdir, readlink, realpath } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

export const PLUGINS = "plugins";

/** Whether it is a file, a folder, or a link that still leads to the same thing when `root` is moved. */
async function isPortable(path: string, root: string): Promise<boolean> {
  const stats = await lstat(path);
  if (!stats.isSymbolicLink()) return stats.isFile() || stats.isDirectory();
  const link = await readlink(path);
  return !isAbsolute(link) && relative(root, resolve(dirname(path), link)).split(sep)[0] !== "..";
}

/** A plugin that is only linked into the folder is copied too. Gives the paths that could not be. */
export async function copyPlugins(folder: string, target: string): Promise<string[]> {
  const leftOut: string[] = [];
  await mkdir(target);
  for (const name of existsSync(folder) ? await readdir(folder) : []) {
    const source = join(folder, name);
    if (!existsSync(source)) {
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
