import { type ChildProcess, fork } from "node:child_process";
import { join, sep } from "node:path";
import { DIST } from "../paths";
import { PATIENT_OPTIMISER, PLAIN_WASM } from "../v8-flags";

export const SANDBOX = join(DIST, "sandbox");
export const BUILT_IN_PLUGINS = join(DIST, "plugins");

const SMALL_HEAP = ["--max-semi-space-size=8"];
/** These workers may be many, so each is kept small. */
const THIRD_PARTY_FLAGS = [...SMALL_HEAP, "--single-threaded-gc", "--enable-source-maps"];
/** One worker reads every feed, and with less room it would spend a third of its time collecting garbage. */
const ROOMY_HEAP = ["--max-semi-space-size=16", "--heap-growing-percent=200"];
/** Under a lower limit, the garbage that such a heap keeps would get its worker stopped. */
const ROOMY_FROM_MB = 512;

/** The flags of the permission model differ between the versions of Node that we run on. */
function permissionFlags(readable: string[]): string[] {
  const knows = (flag: string): boolean => process.allowedNodeEnvironmentFlags.has(flag);
  return [
    knows("--permission") ? "--permission" : "--experimental-permission",
    ...readable.map((path) => `--allow-fs-read=${path}`),
    ...(knows("--allow-net") ? ["--allow-net"] : []),
    // Where it exists it would open any database file, whatever the permissions say.
    ...(knows("--no-experimental-sqlite") ? ["--no-experimental-sqlite"] : []),
  ];
}

/** With `bundle`, the worker can read that third-party plugin; without, the built-in ones. */
export function spawnWorker({ bundle, memoryMb }: { bundle?: string; memoryMb: number }): ChildProcess {
  const { NODE_EXTRA_CA_CERTS, SystemRoot } = process.env;
  const builtInFlags = [...PLAIN_WASM, ...(memoryMb >= ROOMY_FROM_MB ? ROOMY_HEAP : SMALL_HEAP)];
  return fork(join(SANDBOX, "worker.js"), {
    execArgv: [
      ...permissionFlags([`${SANDBOX}${sep}*`, bundle ?? `${BUILT_IN_PLUGINS}${sep}*`]),
      // Below the limit on resident memory, so that garbage is collected before that is reached.
      `--max-old-space-size=${Math.round(memoryMb * 0.75)}`,
      "--no-warnings",
      ...PATIENT_OPTIMISER,
      ...(bundle ? THIRD_PARTY_FLAGS : builtInFlags),
    ],
    env: { NODE_EXTRA_CA_CERTS, SystemRoot } as unknown as NodeJS.ProcessEnv,
    cwd: SANDBOX,
    serialization: "advanced",
    // Messages go to it by Node's channel, and come from it by the last pipe.
    stdio: ["ignore", "ignore", "pipe", "ipc", "pipe"],
  });
}

export function outOfMemory(memoryMb: number): string {
  return `The plugin used more than ${memoryMb} MB of memory. Have it work in smaller pieces, or raise INFOAGG_WORKER_MEMORY_MB.`;
}

type Exit = { code: number | null; signal: string | null; stderr: string; memoryMb: number };

/** Why a worker ended that nobody had stopped. */
export function explainExit({ code, signal, stderr, memoryMb }: Exit): string {
  if (/out of memory|allocation failed|invalid (array|table) (length|size)|invalid size error/i.test(stderr))
    return outOfMemory(memoryMb);
  if (signal) return `The plugin's process crashed (${signal}).`;
  return `The plugin ended its process, with exit code ${code}. Return or throw instead of calling process.exit.`;
}
