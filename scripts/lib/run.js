import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const root = join(import.meta.dirname, "../..");

process.env.NEXT_TELEMETRY_DISABLED = "1";
process.env.CHECKPOINT_DISABLE = "1";

/** Runs a command in the project's root, and ends this script if it fails. */
export function run(command, args, env = {}) {
  const shell = process.platform === "win32" && command === "npm";
  const result = spawnSync(command, args, { cwd: root, stdio: "inherit", shell, env: { ...process.env, ...env } });
  if (result.status === 0) return;
  console.error(`Failed: ${command} ${args.join(" ")}${result.error ? ` (${result.error.message})` : ""}`);
  process.exit(result.status ?? 1);
}

/** Runs a package's script file with this Node, which works on every platform with no shell. */
export function runTool(file, args, env) {
  run(process.execPath, [join(root, "node_modules", file), ...args], env);
}

function filesUnder(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** Does `work` unless the stamp file shows that it was done for exactly these inputs. */
export async function unlessDone({ stamp, inputs, salt = "" }, work) {
  const hash = createHash("sha256").update(salt);
  for (const file of inputs.flatMap((input) => filesUnder(join(root, input)))) {
    hash.update(file.slice(root.length)).update(readFileSync(file));
  }
  const [digest, path] = [hash.digest("hex"), join(root, stamp)];
  if (existsSync(path) && readFileSync(path, "utf8") === digest) return;
  await work();
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, digest);
}
