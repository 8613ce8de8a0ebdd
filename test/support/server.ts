import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { clientOf, scratchFolder, TOKEN } from "./client";
import { freePort } from "./site";
import { until } from "./until";

const COMMAND = join(import.meta.dirname, "../../bin/infoagg.js");

/** Whether the process is running. A zombie, which has exited but has not been waited for, does not count. */
export function isAlive(pid) {
  try {
    return process.kill(pid, 0) && !(existsSync("/proc") && /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8")));
  } catch {
    return false;
  }
}

/** Starts the real command, without inheriting any environment variable except PATH. */
export function spawnCommand(args, { env = {}, cwd = undefined, program = [process.execPath, COMMAND] } = {}) {
  const child = spawn(program[0], [...program.slice(1), ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  const command = {
    child,
    stdout: "",
    stderr: "",
    ended: once(child, "close").then(([code]) => ({ ...command, code })),
  };
  child.stdout.setEncoding("utf8").on("data", (text) => {
    command.stdout += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    command.stderr += text;
  });
  return command;
}

/** Runs the command until it exits, and returns `{ code, stdout, stderr }`. */
export function runCommand(args, { input = "", ...options } = {}) {
  const command = spawnCommand(args, options);
  command.child.stdin.end(input);
  return command.ended;
}

/** Starts the production build in a child process. It can be restarted on the same port and data folder. */
export async function startServer({ env = {}, dataDir = scratchFolder(), ...spawnOptions } = {}) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const settings = {
    PORT: String(port),
    INFOAGG_DATA_DIR: dataDir,
    INFOAGG_TOKEN: TOKEN,
    INFOAGG_ALLOW_HOSTS: "127.0.0.0/8",
    ...env,
  };
  let command;

  const server = {
    ...clientOf((path, init) => fetch(url + path, init), dataDir),
    url,
    settings,
    pid: () => command.child.pid,
    output: () => command.stdout + command.stderr,
    setupLink: () => until("the printed link", () => /http\S+setup=\S+/.exec(command.stdout)?.[0]),

    /** Returns the value of each metric, keyed by its name and labels as they appear in /metrics. */
    async metrics() {
      const samples = (await (await server.request("/metrics")).text()).matchAll(/^([a-z].*) (\S+)$/gm);
      return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
    },

    async boot(changes = {}) {
      command = spawnCommand(["serve"], { ...spawnOptions, env: { ...settings, ...changes } });
      const isReady = () => {
        if (command.child.exitCode !== null) throw new Error(`The server ended: ${server.output()}`);
        return command.stdout.includes("is ready at");
      };
      await until("the server to be ready", isReady, 180).catch((error) => {
        command.child.kill("SIGKILL");
        throw error;
      });
    },

    stop(signal = "SIGTERM") {
      command.child.kill(signal);
      return command.ended;
    },

    async restart(signal = "SIGTERM") {
      await server.stop(signal);
      await server.boot();
    },

    async close() {
      await server.stop();
      rmSync(dataDir, { recursive: true, force: true });
    },
    [Symbol.asyncDispose]: () => server.close(),
  };
  await server.boot();
  return server;
}
