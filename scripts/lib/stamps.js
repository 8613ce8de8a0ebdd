// Skips an install or build step whose output is up to date. Each step has a stamp: a file that records a digest of the
// step's inputs, and the size of each file that the step produced. Paths are relative to the project's root.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { root } from "./run.js";

const statOf = (path) => statSync(resolve(root, path), { throwIfNoEntry: false });

/** Lists the files at or below these paths, except for stamp files. */
export function filesUnder(...paths) {
  return paths.flatMap((path) => {
    const stat = statOf(path);
    if (!stat?.isDirectory()) return stat ? [path] : [];
    const names = readdirSync(resolve(root, path)).filter((name) => name !== ".stamp");
    return names.sort().flatMap((name) => filesUnder(join(path, name)));
  });
}

function digestOf(inputs, salt) {
  const hash = createHash("sha256").update(salt);
  for (const file of filesUnder(...inputs)) hash.update(file).update(readFileSync(resolve(root, file)));
  return hash.digest("hex");
}

/** Returns a stamp's contents, or an empty object if it is missing or unreadable. */
function readStamp(stamp) {
  try {
    return JSON.parse(readFileSync(resolve(root, stamp), "utf8"));
  } catch {
    return {};
  }
}

function writeStamp(stamp, record) {
  const path = resolve(root, stamp);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, JSON.stringify(record));
}

/**
 * Calls `work`, unless it has already succeeded with these inputs and each of its output files still has the same size.
 * `work` must throw or exit if it fails. It is passed `damaged`, which is true if the files on disk cannot be trusted:
 * either the previous attempt did not finish, or an output has since been deleted or truncated.
 */
export async function unlessDone({ stamp, inputs, outputs, salt = "" }, work) {
  const digest = digestOf(inputs, salt);
  const last = readStamp(stamp);
  const isCurrent = last.digest === digest;
  if (isCurrent && Object.entries(last.sizes).every(([file, size]) => statOf(file)?.size === size)) return;

  // Invalidate the stamp first. If this attempt failed halfway and the inputs were then changed back, the old stamp
  // would match again, although the old output is gone.
  writeStamp(stamp, { unfinished: true });
  await work({ damaged: isCurrent || last.unfinished === true });

  const files = outputs();
  if (files.length === 0) throw new Error(`The step that writes ${stamp} reported success, but made no files.`);
  writeStamp(stamp, { digest, sizes: Object.fromEntries(files.map((file) => [file, statOf(file).size])) });
}
