import { readdir, rm, stat } from "node:fs/promises";
import { basename, join } from "node:path";

/** A run that is still waiting for a worker needs the bundle that it began with, so some unused bundles are kept. */
const UNUSED_BUNDLES_KEPT = 20;

/** Deletes the oldest bundles that are not in `current`. Every edit of a plugin leaves one behind in the cache. */
export async function sweepBundles(cache: string, current: string[]): Promise<void> {
  const used = new Set(current.map((path) => basename(path)));
  const unused = (await readdir(cache).catch(() => [])).filter((name) => !used.has(name));
  const dated = await Promise.all(
    unused.map((name) => join(cache, name)).map(async (path) => ({ path, at: (await stat(path)).mtimeMs })),
  );
  for (const { path } of dated.sort((a, b) => b.at - a.at).slice(UNUSED_BUNDLES_KEPT)) await rm(path);
}
