import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const packageFile = createRequire(import.meta.url).resolve("information-aggregator/package.json");

/** The folder with our package.json. It is correct whether the code runs from source, bundled or installed. */
export const PACKAGE_ROOT = dirname(packageFile);
export const DIST = join(PACKAGE_ROOT, "dist");
export const VERSION: string = createRequire(import.meta.url)(packageFile).version;
