// Chooses which version of better-sqlite3 to load. In a checkout, this folder is linked as node_modules/better-sqlite3,
// so our code, Prisma's adapter and the tests all load this file. The server's bundle imports it by its path.
//
// Version 13 ships with prebuilt binaries, so it needs no compiler and no install script, and is a normal dependency.
// Version 12 is the fallback for where 13 cannot run. If it were a dependency too, npm would run its install script on
// every version of Node. So install.cjs installs it into v12/, and only when it is needed.
const { join } = require("node:path");

/** Version 13 uses Node-API 10, added in Node 22.14. On an older Node, loading it crashes the process. */
const CAN_TRY_13 = Number(process.versions.napi) >= 10;
const VERSION_12 = join(__dirname, "v12/node_modules/better-sqlite3");

let chosen;

function describe({ code, message }) {
  if (code === "MODULE_NOT_FOUND" || message.startsWith("Could not locate")) return "is not installed";
  if (message.includes("NODE_MODULE_VERSION")) return "is not installed, only one for another version of Node";
  return `cannot be loaded (${message.replace(/\s+/g, " ")})`;
}

/** Returns the first version that can open a database. Only opening one loads the native addon, so that is the test. */
function choose() {
  const errors = [];
  for (const name of CAN_TRY_13 ? ["better-sqlite3-13", VERSION_12] : [VERSION_12]) {
    try {
      const candidate = require(name);
      candidate(":memory:").close();
      return candidate;
    } catch (error) {
      errors.push(error);
    }
  }
  const [cause] = errors;
  const command = `node "${join(__dirname, "install.cjs")}"`;
  throw new Error(`The SQLite addon for Node ${process.versions.node} ${describe(cause)}. Run: ${command}`, { cause });
}

/** The version is chosen on first use, so that commands that do not need SQLite work without the addon. */
module.exports = function Database(file, options) {
  chosen ??= choose();
  return new chosen(file, options);
};
module.exports.CAN_TRY_13 = CAN_TRY_13;
