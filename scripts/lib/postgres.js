// Starts a temporary PostgreSQL server on loopback, for tests, benchmarks and writing migrations.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { installPackages, onPath } from "./system-packages.js";

const DEBIAN = "/usr/lib/postgresql";

function findPrograms() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const initdb = versions.map((version) => join(DEBIAN, version, "bin/initdb")).find(existsSync) ?? onPath("initdb");
  return initdb && dirname(initdb);
}

function installPostgres() {
  if (findPrograms() || installPackages("postgresql")) return;
  throw new Error("PostgreSQL is not installed. Install version 14 or newer, and put initdb on the PATH.");
}

/** Returns the spawn options that choose the server's user. PostgreSQL refuses to run as root. */
function serverUser() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  return { uid: id("-u"), gid: id("-g") };
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

export async function query(url, text, values) {
  const client = new pg.Client(url).on("error", () => {});
  await client.connect();
  return client.query(text, values).finally(() => client.end());
}

/** Creates an empty database on the server, and returns its URL. */
export async function createDatabase(serverUrl) {
  const name = `infoagg_${randomBytes(6).toString("hex")}`;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  return new URL(name, serverUrl).href;
}

/**
 * Starts a server. Its `url` logs in as a user whose only privilege is creating databases, and `adminUrl` as
 * superuser.
 */
export async function startPostgres(settings = {}) {
  installPostgres();
  const [programs, port, folder] = [findPrograms(), await freePort(), mkdtempSync(join(tmpdir(), "infoagg-pg-"))];
  const options = { ...serverUser(), cwd: folder, stdio: "ignore" };
  if (options.uid) chownSync(folder, options.uid, options.gid);
  const setup = ["-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"];
  execFileSync(join(programs, "initdb"), setup, { ...options, stdio: "pipe" });
  const flags = Object.entries({ port, listen_addresses: "127.0.0.1", unix_socket_directories: "", ...settings });
  const adminUrl = `postgresql://postgres@127.0.0.1:${port}/postgres`;
  let child;
  const halt = () => child.kill("SIGQUIT");

  const server = {
    url: `postgresql://app@127.0.0.1:${port}/postgres`,
    adminUrl,
    pid: () => child.pid,
    async start() {
      child = spawn(
        join(programs, "postgres"),
        ["-D", folder, ...flags.flatMap((flag) => ["-c", flag.join("=")])],
        options,
      );
      while (!(await query(adminUrl, "SELECT").catch(() => false))) {
        if (child.exitCode !== null) throw new Error(`PostgreSQL exited with code ${child.exitCode} while starting.`);
        await sleep(50);
      }
    },
    /** SIGINT shuts the server down cleanly. SIGQUIT has the same effect as a crash. */
    async stop(signal = "SIGINT") {
      if (child.kill(signal)) await once(child, "exit");
    },
    async close() {
      process.off("exit", halt);
      await server.stop("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
    [Symbol.asyncDispose]: () => server.close(),
  };
  process.on("exit", halt);
  await server.start();
  await query(adminUrl, "CREATE ROLE app LOGIN CREATEDB");
  return server;
}
