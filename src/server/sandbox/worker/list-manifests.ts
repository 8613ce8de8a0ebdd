// A script that the build runs. It prints the manifests of the built-in plugins in a folder as JSON. The build saves
// them, so that the server can start without loading any plugin.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { loadPlugin, manifestOf } from "./plugin";

const [folder = "."] = process.argv.slice(2);
const files = readdirSync(folder).filter((file) => file.endsWith(".js"));
const entries = await Promise.all(
  files.sort().map(async (file) => [file, manifestOf(await loadPlugin(join(folder, file)))]),
);
console.log(JSON.stringify(Object.fromEntries(entries)));
