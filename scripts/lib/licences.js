// Collects the licences of third-party libraries. Our package bundles their code, so it must include their licences.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "./run.js";

const IMPORT = /(?:\bfrom|\bimport\(?) ?"((?:@[\w.-]+\/)?[\w][\w.-]*)(?:\/[^"]*)?"/g;

/** Libraries whose code we bundle without their dependencies, which npm installs separately. */
const BUNDLED_WITHOUT_DEPENDENCIES = new Set(["next"]);

const manifestAt = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** Returns the folder in which Node would find the package `name` when it is imported from the folder `from`. */
function locate(name, from) {
  const folder = join(from, "node_modules", name);
  if (existsSync(join(folder, "package.json"))) return folder;
  return from === root ? undefined : locate(name, dirname(from));
}

/** Returns the folders of the libraries that src/ imports, and of their dependencies. It may include too many. */
function libraries() {
  const { dependencies, devDependencies } = manifestAt(root);
  const imported = readdirSync(join(root, "src"), { recursive: true })
    .filter((file) => /\.(tsx?|css)$/.test(file))
    .flatMap((file) => [...readFileSync(join(root, "src", file), "utf8").matchAll(IMPORT)].map(([, name]) => name))
    .filter((name) => name in dependencies || name in devDependencies);

  const folders = new Set([...imported, "react-dom"].map((name) => locate(name, root)));
  for (const folder of folders) {
    const { name, dependencies: needs = {} } = manifestAt(folder);
    if (BUNDLED_WITHOUT_DEPENDENCIES.has(name)) continue;
    for (const need of Object.keys(needs)) folders.add(locate(need, folder) ?? folder);
  }
  return [...folders];
}

function licenceText(folder) {
  const { license, author } = manifestAt(folder);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map(({ name }) => readFileSync(join(folder, name), "utf8").trim());
  return texts.join("\n\n") || `Licence: ${license}${author ? `. Author: ${author.name ?? author}` : ""}`;
}

export function writeLicences() {
  const librariesByLicence = new Map();
  for (const folder of libraries().sort()) {
    const [{ name, version }, text] = [manifestAt(folder), licenceText(folder)];
    librariesByLicence.set(text, [...(librariesByLicence.get(text) ?? []), `${name} ${version}`]);
  }
  const sections = [...librariesByLicence].map(
    ([text, names]) => `${"=".repeat(80)}\n${names.join("\n")}\n\n${text}\n`,
  );
  const heading = "The libraries that this package is built with, and their licences.\n";
  writeFileSync(join(root, "dist/THIRD-PARTY-LICENSES.txt"), [heading, ...sections].join("\n"));
}
