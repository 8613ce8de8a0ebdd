// Chooses the version of better-sqlite3. In a checkout this folder is linked as node_modules/better-sqlite3, so our code,
// Prisma's adapter and the tests all come here. The server's bundle imports this file by its path.
//
// Version 13 holds its binaries, so it needs no compiler and no install script, and it is an ordinary dependency.
// Version 12 is for where 13 cannot run. npm would run its install script on every Node if it were a dependency too, so
// install.cjs puts it in v12/, and only where it is needed.
const { join } = require("node:path");

/** Version 13 uses Node-API 10, which came with Node 22.14. On an older Node it crashes the process instead of throwing. */
const CAN_TRY_13 = Number(process.versions.napi) >= 10;
const VERSION_12 = join(__dirname, "v12/node_modules/better-sqlite3");

let chosen;

function describe({ code, message }) {
  if (code === "MODULE_NOT_FOUND" || message.startsWith("Could not locate")) return "is not installed";
  if (message.includes("NODE_MODULE_VERSION")) return "is not installed, only one for another version of Node";
  return `cannot be loaded (${message.replace(/\s+/g, " ")})`;
}

/** Returns the first version that can open a database. A version loads its addon only when it opens one. */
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

/** Chooses at the first use, so that what needs no SQLite works without the addon. */
module.exports = function Database(file, options) {
  chosen ??= choose();
  return new chosen(file, options);
};
module.exports.CAN_TRY_13 = CAN_TRY_13;
