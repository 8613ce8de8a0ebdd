// Starts a worker process with its permissions and memory limits, and explains why one has exited.
import { type ChildProcess, fork } from "node:child_process";
import { join, sep } from "node:path";
import { DIST } from "../paths";
import { DELAY_OPTIMISATION_FLAGS, NO_WASM_OPTIMISATION_FLAGS } from "../v8-flags";

/** The folder with the built code of the worker itself. */
export const SANDBOX_FOLDER = join(DIST, "sandbox");
/** The folder with the bundles of the built-in plugins. */
export const BUILT_IN_PLUGINS = join(DIST, "plugins");

const SMALL_HEAP_FLAGS = ["--max-semi-space-size=8"];
/** There can be many workers for third-party plugins, so each is kept small. */
const THIRD_PARTY_FLAGS = [...SMALL_HEAP_FLAGS, "--single-threaded-gc", "--enable-source-maps"];
/**
 * The built-in plugins get a larger heap, because one of their workers parses every feed. With a small heap it would
 * spend a third of its time collecting garbage.
 */
const LARGE_HEAP_FLAGS = ["--max-semi-space-size=16", "--heap-growing-percent=200"];
/**
 * A worker whose memory limit is below this gets the small heap, since the garbage in a large one would get it killed.
 */
const LARGE_HEAP_MIN_MB = 512;

/** What V8 writes to standard error when it runs out of memory. */
const OUT_OF_MEMORY = /out of memory|allocation failed|invalid (array|table) (length|size)|invalid size error/i;

function isSupported(flag: string): boolean {
  return process.allowedNodeEnvironmentFlags.has(flag);
}

/** Returns the flags that turn on Node's permission model. They differ between the Node versions that we support. */
function permissionFlags(readablePaths: string[]): string[] {
  const flags = [isSupported("--permission") ? "--permission" : "--experimental-permission"];
  for (const path of readablePaths) flags.push(`--allow-fs-read=${path}`);
  if (isSupported("--allow-net")) flags.push("--allow-net");
  // `node:sqlite` ignores the permission model, so a plugin could open any database file with it.
  if (isSupported("--no-experimental-sqlite")) flags.push("--no-experimental-sqlite");
  return flags;
}

/** Starts a worker that may read the third-party plugin at `bundle`, or the built-in plugins if none is given. */
export function spawnWorker({ bundle, memoryMb }: { bundle?: string; memoryMb: number }): ChildProcess {
  const { NODE_EXTRA_CA_CERTS, SystemRoot } = process.env;
  const builtInHeapFlags = memoryMb >= LARGE_HEAP_MIN_MB ? LARGE_HEAP_FLAGS : SMALL_HEAP_FLAGS;
  const builtInFlags = [...NO_WASM_OPTIMISATION_FLAGS, ...builtInHeapFlags];
  return fork(join(SANDBOX_FOLDER, "worker.js"), {
    execArgv: [
      ...permissionFlags([`${SANDBOX_FOLDER}${sep}*`, bundle ?? `${BUILT_IN_PLUGINS}${sep}*`]),
      // The heap limit is lower than the supervisor's limit, so that V8 collects garbage before the worker is killed.
      `--max-old-space-size=${Math.round(memoryMb * 0.75)}`,
      "--no-warnings",
      ...DELAY_OPTIMISATION_FLAGS,
      ...(bundle ? THIRD_PARTY_FLAGS : builtInFlags),
    ],
    env: { NODE_EXTRA_CA_CERTS, SystemRoot } as unknown as NodeJS.ProcessEnv,
    cwd: SANDBOX_FOLDER,
    serialization: "advanced",
    // Messages to the worker use Node's IPC channel. Messages from it use the last pipe, which is `MESSAGES_FD`.
    stdio: ["ignore", "ignore", "pipe", "ipc", "pipe"],
  });
}

export function outOfMemoryMessage(memoryMb: number): string {
  return `The plugin used more than ${memoryMb} MB of memory. Have it work in smaller pieces, or raise INFOAGG_WORKER_MEMORY_MB.`;
}

type Exit = { code: number | null; signal: string | null; stderr: string; memoryMb: number };

/** Returns the error message for a worker that exited without being killed by the supervisor. */
export function explainExit({ code, signal, stderr, memoryMb }: Exit): string {
  if (OUT_OF_MEMORY.test(stderr)) return outOfMemoryMessage(memoryMb);
  if (signal) return `The plugin's process crashed (${signal}).`;
  return `The plugin ended its process, with exit code ${code}. Return or throw instead of calling process.exit.`;
}
