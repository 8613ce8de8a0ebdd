import { spawnSync } from "node:child_process";
import { join } from "node:path";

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

/** Runs a script from node_modules with the current Node. That needs no shell, so it works on every platform. */
export function runTool(file, args, env) {
  run(process.execPath, [join(root, "node_modules", file), ...args], env);
}
