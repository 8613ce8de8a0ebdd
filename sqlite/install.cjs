// Installs a SQLite addon that works on this Node, and does nothing if there is one. It is the package's postinstall
// script, a step of `npm start`, and the command that the owner is told to run when the addon is missing.
const { spawnSync } = require("node:child_process");
const { rmSync } = require("node:fs");
const { delimiter, dirname, join } = require("node:path");
const { dependencies } = require("../package.json");
const { CAN_TRY_13 } = require("./index.cjs");

/** Tests the addon in a child process, because a damaged addon can crash the process that loads it. */
function sqliteWorks() {
  const probe = ["-e", 'require("./index.cjs")(":memory:")'];
  return spawnSync(process.execPath, probe, { cwd: __dirname, stdio: "ignore" }).status === 0;
}

function npm(cwd, args) {
  // Without --global=false, this call would inherit --global from an outer `npm install --global`.
  spawnSync("npm", [...args, "--global=false", "--no-audit", "--no-fund"], {
    cwd,
    stdio: "inherit",
    shell: process.platform === "win32",
    // An addon is built for the Node that is first on the PATH, so put the current Node there.
    env: { JOBS: "max", ...process.env, PATH: [dirname(process.execPath), process.env.PATH].join(delimiter) },
  });
}

/** Replaces a damaged version 13 with a copy in this folder, which index.cjs finds first. */
function installVersion13() {
  const folder = join(__dirname, "node_modules");
  const wanted = `better-sqlite3-13@${dependencies["better-sqlite3-13"]}`;
  console.log("Installing the SQLite addon.");
  rmSync(folder, { recursive: true, force: true });
  npm(__dirname, ["install", "--no-save", "--ignore-scripts", "--prefix", ".", wanted]);
  return sqliteWorks();
}

function installVersion12() {
  console.log(`Installing the SQLite addon for Node ${process.versions.node}. Compiling it takes a few minutes.`);
  npm(join(__dirname, "v12"), ["ci", "--ignore-scripts=false"]);
  return sqliteWorks();
}

const works = sqliteWorks() || (CAN_TRY_13 && installVersion13()) || installVersion12();
if (!works) {
  const otherNode = CAN_TRY_13 ? "" : " or use Node 22.14 or newer,";
  console.error(
    `The SQLite addon could not be installed. Check the network, install Python, make and a C++ compiler,${otherNode} and run: node "${__filename}"`,
  );
  process.exitCode = 1;
}
