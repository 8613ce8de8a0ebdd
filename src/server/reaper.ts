import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Writable } from "node:stream";

/**
 * A shell script that reads lines of process ids. When its input closes, which happens however the server exits, it
 * kills the processes on the last line.
 */
const SCRIPT = "trap '' INT TERM HUP; while read -r line; do pids=$line; done; [ -z \"$pids\" ] || kill -9 $pids";

/**
 * Kills the server's child processes if the server itself is killed. A child in a busy loop cannot notice that its
 * parent has gone, so a separate process has to do it. That process is a shell, which costs a hundredth of what another
 * Node process would. Windows needs no reaper, because it ends a process's children automatically.
 */
export class Reaper {
  #shell?: ChildProcessByStdio<Writable, null, null>;

  /** Replaces the list of processes to kill. An empty list stops the shell until it is needed again. */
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
    shell.on("error", forget);
    shell.on("exit", forget);
    shell.stdin.on("error", forget);
    return shell;
  }
}
