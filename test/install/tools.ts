// The Node and the npm under test are those on the PATH. Vitest itself may run on another Node.
import { execFile, execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { scratchFolder } from "../support/client";

const outputOf = (program, ...args) => execFileSync(program, args, { encoding: "utf8" }).trim();
const npmVersion = outputOf("npm", "--version");

export const ROOT = join(import.meta.dirname, "../..");
export const SOURCES = process.env.INSTALL_FROM.split(",");
export const VERSIONS = `Node ${outputOf("node", "-p", "process.versions.node")} and npm ${npmVersion}`;
export const NPM_MAJOR = Number.parseInt(npmVersion, 10);
export const NEEDS_COMPILER = Number(outputOf("node", "-p", "process.versions.napi")) < 10;
export const REUSE_ADDON = NEEDS_COMPILER && Boolean(process.env.INSTALL_REUSE_ADDON);

const unknownSource = SOURCES.find((source) => !["tarball", "git", "clone"].includes(source));
if (unknownSource) throw new Error(`--from takes tarball, git and clone, not "${unknownSource}".`);
if (!npmVersion.startsWith(process.env.INSTALL_NPM))
  throw new Error(`npm ${process.env.INSTALL_NPM} was requested, but the npm on the PATH is ${npmVersion}.`);

// On a Node that should need no compiler, the build tools are shadowed by scripts that record the call and fail.
const fakeTools = scratchFolder();
const callLog = join(fakeTools, "calls");
writeFileSync(callLog, "");
process.on("exit", () => rmSync(fakeTools, { recursive: true, force: true }));
for (const tool of NEEDS_COMPILER ? [] : ["python", "python3", "make", "cc", "c++", "gcc", "g++"])
  writeFileSync(join(fakeTools, tool), `#!/bin/sh\necho ${tool} >> "${callLog}"\nexit 1\n`, { mode: 0o755 });

export const compilerCalls = () => readFileSync(callLog, "utf8").split("\n").filter(Boolean);

/**
 * The environment for the commands under test. It leaves out the variables that `npm run` sets, which would point the
 * inner npm at the checkout, and Vitest's NODE_ENV, which would break a production build.
 */
export const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(registry|nodedir|cache|userconfig))|NODE_ENV|DATABASE_URL|INFOAGG_)/.test(name),
    ),
  ),
  PATH: [fakeTools, process.env.PATH].join(delimiter),
};

export async function run(program, args, cwd) {
  const { stdout } = await promisify(execFile)(program, args, { cwd, env: ENV, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}
