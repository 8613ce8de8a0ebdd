import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Writable } from "node:stream";

// It keeps the last line that it read. Its input ends when the server does, however that ends.
const SCRIPT = "trap '' INT TERM HUP; while read -r line; do pids=$line; done; [ -z \"$pids\" ] || kill -9 $pids";

/**
 * Ends child processes if the server is killed. One in a busy loop cannot notice that by itself, and a shell costs
 * a hundredth of another Node process. Windows ends a process's children on its own.
 */
export class Reaper {
  #shell?: ChildProcessByStdio<Writable, null, null>;

  watch(pids: number[]): void {
    if (process.platform === "win32" || (!this.#shell && !pids.length)) return;
    this.#shell ??= this.#start();
    this.#shell.stdin.write(`${pids.join(" ")}\n`);
    if (pids.length) return;
    this.#shell.stdin.end();
    this.#shell = undefined;
  }

  #start(): ChildProcessByStdio<Writable, null, null> {
    const shell = spawn("/bin/sh", ["-c", SCRIPT], {
      stdio: ["pipe", "ignore", "ignore"],
      env: {} as NodeJS.ProcessEnv,
    });
    const forget = (): void => {
      if (this.#shell === shell) this.#shell = undefined;
    };
    shell.on("error", forget).on("exit", forget).stdin.on("error", forget);
    return shell;
  }
}
