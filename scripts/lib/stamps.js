// Lets a step of installing or building be skipped when its result is still good. A step's stamp is a file that
// records a digest of the step's inputs, and the size of each file that it made. Paths are relative to the project's root.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { root } from "./run.js";

const statOf = (path) => statSync(resolve(root, path), { throwIfNoEntry: false });

/** Lists the files at or below these paths, without any stamp. */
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

/** A stamp that is missing or unreadable says nothing. */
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
 * Does `work`, unless it has succeeded for these inputs and every file that `outputs` listed then is still whole.
 * `work` must throw or end the process if its result does not work. It is passed `damaged`, which is true if what it
 * finds on disk cannot be trusted: its last attempt did not finish, or an output has since been deleted or cut short.
 */
export async function unlessDone({ stamp, inputs, outputs, salt = "" }, work) {
  const digest = digestOf(inputs, salt);
  const last = readStamp(stamp);
  const isCurrent = last.digest === digest;
  if (isCurrent && Object.entries(last.sizes).every(([file, size]) => statOf(file)?.size === size)) return;

  // The old stamp must not outlive the old result: the inputs may change back after this attempt has failed halfway.
  writeStamp(stamp, { unfinished: true });
  await work({ damaged: isCurrent || last.unfinished === true });

  const files = outputs();
  if (files.length === 0) throw new Error(`The step that writes ${stamp} reported success, but made no files.`);
  writeStamp(stamp, { digest, sizes: Object.fromEntries(files.map((file) => [file, statOf(file).size])) });
}
